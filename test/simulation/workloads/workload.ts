import type { Outcome, Session } from "../session.ts";

/** One kind of use, with the promises that the cluster makes about it. It reports what is broken to the history. */
export interface Workload {
  readonly name: string;
  /** Its usual part in the load. */
  readonly weight: number;
  /** Run once, before any fault. */
  readonly schema: readonly string[];
  /** One operation. Many run at once. */
  step(session: Session): Promise<Outcome>;
  /** Once the faults have stopped, and hints and the batch log have drained. */
  verify(session: Session): Promise<void>;
}
