/**
 * Failures by their consequence. A `Failure` is plain data, so it crosses shards unchanged, and each frontend maps it
 * to its wire codes in one place. Anything thrown that is not a `DatabaseError` is a bug.
 */
import type { Consistency } from "./consistency.ts";

export type WriteKind = "SIMPLE" | "BATCH" | "UNLOGGED_BATCH" | "BATCH_LOG" | "COUNTER" | "CAS";

interface ReplicaCounts {
  readonly consistency: Consistency;
  readonly required: number;
  readonly received: number;
}

interface Origin {
  /** Of the node where the fault lies, if that is another one. */
  readonly address?: string | undefined;
}

/** The request is wrong, and sending it again will not help. */
type ClientMistake =
  | { readonly kind: "syntax" | "invalid" | "configuration" | "unauthorized" | "protocol" }
  | { readonly kind: "already-exists"; readonly keyspace: string; readonly table: string }
  | { readonly kind: "function"; readonly keyspace: string; readonly name: string; readonly argumentTypes: string[] };

/** The same request may succeed later. */
type Retryable =
  | { readonly kind: "overloaded" | "no-answer" }
  /** A replica has newer metadata than the request was routed by. The coordinator catches up and tries again. */
  | { readonly kind: "stale"; readonly version: number }
  | { readonly kind: "unprepared"; readonly idHex: string }
  | ({ readonly kind: "unavailable" | "read-timeout" } & ReplicaCounts)
  | ({ readonly kind: "read-failure"; readonly tooManyTombstones?: true } & ReplicaCounts & Origin)
  | ({ readonly kind: "write-timeout" | "write-failure"; readonly write: WriteKind } & ReplicaCounts & Origin);

/** The operator has to act: stored bytes are damaged, the disk fails, or the node cannot start as configured. */
type NodeFault = { readonly kind: "corruption" | "storage" | "startup" } & Origin;

export type Failure = ClientMistake | Retryable | NodeFault;

export class DatabaseError extends Error {
  readonly failure: Failure;

  constructor(failure: Failure, message: string) {
    super(message);
    this.failure = failure;
  }
}

export const syntaxError = (message: string) => new DatabaseError({ kind: "syntax" }, message);
export const invalid = (message: string) => new DatabaseError({ kind: "invalid" }, message);
export const configurationError = (message: string) => new DatabaseError({ kind: "configuration" }, message);
export const unauthorized = (message: string) => new DatabaseError({ kind: "unauthorized" }, message);
export const protocolError = (message: string) => new DatabaseError({ kind: "protocol" }, message);
export const overloaded = (message: string) => new DatabaseError({ kind: "overloaded" }, message);
export const noAnswer = (message: string) => new DatabaseError({ kind: "no-answer" }, message);
export const corruption = (message: string) => new DatabaseError({ kind: "corruption" }, message);
export const storageError = (message: string) => new DatabaseError({ kind: "storage" }, message);
export const startupError = (message: string) => new DatabaseError({ kind: "startup" }, message);

export function isFailure(error: unknown, kind: Failure["kind"]): error is DatabaseError {
  return error instanceof DatabaseError && error.failure.kind === kind;
}

/** For an error that came from the node at this address, which may only have passed it on. */
export function blameNode(error: Error, address: string): Error {
  if (!(error instanceof DatabaseError)) return error;
  const { failure, message } = error;
  const isFault = ["corruption", "storage", "read-failure", "write-failure"].includes(failure.kind);
  return isFault && !addressOf(error) ? new DatabaseError({ ...failure, address } as Failure, message) : error;
}

export function addressOf({ failure }: DatabaseError): string | undefined {
  return "address" in failure ? failure.address : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** States an invariant. A failure is a bug in Messina, never a client's mistake. */
export function assert(condition: unknown, invariant: string): asserts condition {
  if (!condition) throw new Error(`Broken invariant: ${invariant}`);
}
