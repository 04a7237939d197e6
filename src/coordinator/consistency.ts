/** What a consistency level demands of a tablet's replicas, and the errors that tell a client how they fell short. */
import type { Replication } from "../model/cluster/metadata.ts";
import type { Consistency } from "../model/consistency.ts";
import { DatabaseError, messageOf, type WriteKind } from "../model/errors.ts";

/** By the replication factor, not by the replicas that exist, as in Cassandra. */
export function requiredReplicas(consistency: Consistency, replication: Replication, localDatacenter: string): number {
  const factors =
    replication.strategy === "SimpleStrategy" ? { [localDatacenter]: replication.factor } : replication.factors;
  const sum = (of: (factor: number) => number) =>
    Object.values(factors).reduce((total, factor) => total + of(factor), 0);
  switch (consistency) {
    case "ANY":
    case "ONE":
    case "LOCAL_ONE":
      return 1;
    case "TWO":
      return 2;
    case "THREE":
      return 3;
    case "QUORUM":
    case "SERIAL":
      return majorityOf(sum(Number));
    case "LOCAL_QUORUM":
    case "LOCAL_SERIAL":
      return majorityOf(factors[localDatacenter] ?? 0);
    case "EACH_QUORUM":
      return Math.max(
        1,
        sum((factor) => factor && majorityOf(factor)),
      );
    case "ALL":
      return Math.max(1, sum(Number));
  }
}

export function unavailable(consistency: Consistency, required: number, alive: number): DatabaseError {
  const message = `Cannot achieve consistency level for cl ${consistency}. Requires ${required}, alive ${alive}`;
  return new DatabaseError({ kind: "unavailable", consistency, required, received: alive }, message);
}

/** What the client is told when the replica that it waited for failed or stayed silent. Other errors pass. */
export function replicaError(error: unknown, consistency: Consistency, operation: WriteKind | "READ"): unknown {
  const cause = error instanceof DatabaseError ? error.failure.kind : undefined;
  if (cause !== "no-answer" && cause !== "corruption" && cause !== "storage") return error;
  const counts = { consistency, required: 1, received: 0 };
  const timedOut = cause === "no-answer";
  const message = `Operation ${timedOut ? "timed out" : "failed"}: ${messageOf(error)}`;
  if (operation === "READ")
    return new DatabaseError({ kind: timedOut ? "read-timeout" : "read-failure", ...counts }, message);
  return new DatabaseError(
    { kind: timedOut ? "write-timeout" : "write-failure", write: operation, ...counts },
    message,
  );
}

function majorityOf(count: number): number {
  return (count >> 1) + 1;
}
