/** What a workload is. To add one, write it in `workloads/` and list it in `run.ts`. */
import type { Endpoint } from "../src/platform/env.ts";

export interface Workload {
  /** For `--only`. */
  readonly name: string;
  readonly title: string;
  /**
   * Measures one contender. Figures with the same label are compared. `scale` is 1 in a full run, and shrinks counts
   * and durations.
   */
  measure(contender: Contender, scale: number): Promise<Figure[]>;
}

export interface Figure {
  readonly label: string;
  /** More is better for a rate, and less for the rest. A `count` describes the run, and is not compared. */
  readonly unit: "ops/s" | "ms" | "MiB" | "%" | "count";
  /** One for each repetition. */
  readonly samples: readonly number[];
  /** Anything else that goes into the JSON. */
  readonly details?: Readonly<Record<string, number>>;
}

export interface Contender {
  readonly name: "Messina" | "Cassandra";
  start(options: ServerOptions): Promise<Server>;
}

export interface ServerOptions {
  readonly sync: "periodic" | "batch";
  /** For a server that has shards. */
  readonly shards: number;
  /** Messina's whole budget, or Cassandra's heap. */
  readonly memoryMegabytes: number;
}

/** Disposing of it ends the process and removes its data. */
export interface Server extends Endpoint, AsyncDisposable {
  readonly pid: number;
}

export function scaled(count: number, scale: number): number {
  return Math.ceil(count * scale);
}

export function single(label: string, unit: Figure["unit"], value: number): Figure {
  return { label, unit, samples: [value] };
}
