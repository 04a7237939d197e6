/** What a consistency level asks of a tablet's replicas. A set of replicas is a bit mask of their indexes. */
import type { Replication } from "../../model/cluster/metadata.ts";
import type { Consistency } from "../../model/consistency.ts";
import { addressOf, DatabaseError, isFailure, messageOf, noAnswer, type WriteKind } from "../../model/errors.ts";

export type ReplicaSet = number;

/** So many of these replicas. */
interface Quota {
  readonly members: ReplicaSet;
  readonly required: number;
}

export class Demand {
  readonly consistency: Consistency;
  /** The replicas whose answers count. */
  readonly members: ReplicaSet;
  readonly #quotas: readonly Quota[];

  /** Counts go by the replication factor, not by the replicas that exist, as in Cassandra. */
  static of(
    consistency: Consistency,
    replication: Replication,
    datacenters: readonly string[],
    localDatacenter: string,
  ): Demand {
    const everyone = 2 ** datacenters.length - 1;
    const within = (datacenter: string) =>
      datacenters.reduce((set, own, index) => (own === datacenter ? set | (1 << index) : set), 0);
    const pools =
      replication.strategy === "SimpleStrategy"
        ? [{ members: everyone, factor: replication.factor, isLocal: true }]
        : Object.entries(replication.factors).map(([name, factor]) => ({
            members: within(name),
            factor,
            isLocal: name === localDatacenter,
          }));
    return new Demand(
      consistency,
      quotasOf(
        consistency,
        pools.filter(({ factor }) => factor > 0),
        everyone,
      ),
    );
  }

  private constructor(consistency: Consistency, quotas: readonly Quota[]) {
    this.consistency = consistency;
    this.members = quotas.reduce((set, { members }) => set | members, 0);
    this.#quotas = quotas;
  }

  /** Both demands at once, under this one's name. */
  and(other: Demand): Demand {
    return new Demand(this.consistency, [...this.#quotas, ...other.#quotas]);
  }

  isMetBy(replicas: ReplicaSet): boolean {
    return this.#unmetBy(replicas) === undefined;
  }

  /** The fewest of the candidates that meet it, taken in the given order. */
  choose(candidates: ReplicaSet, order: readonly number[]): ReplicaSet {
    let chosen = 0;
    for (const { members, required } of this.#quotas) {
      for (const index of order) if (sizeOf(chosen & members) < required) chosen |= candidates & members & (1 << index);
    }
    return chosen;
  }

  /** Refuses a request before any replica has seen it. */
  checkAvailable(alive: ReplicaSet): void {
    const quota = this.#unmetBy(alive);
    if (!quota) return;
    const { consistency } = this;
    const { required } = quota;
    const received = sizeOf(alive & quota.members);
    const message = `Cannot achieve consistency level for cl ${consistency}. Requires ${required}, alive ${received}`;
    throw new DatabaseError({ kind: "unavailable", consistency, required, received }, message);
  }

  /** What the client is told when only these replicas answered, and the cause kept another from it. */
  shortfall(operation: WriteKind | "READ", answered: ReplicaSet, cause: unknown): unknown {
    const timedOut = isFailure(cause, "no-answer") || isFailure(cause, "stale");
    if (!timedOut && !isFailure(cause, "corruption") && !isFailure(cause, "storage")) return cause;
    const { members, required } = this.#unmetBy(answered) ?? (this.#quotas[0] as Quota);
    const counts = { consistency: this.consistency, required, received: sizeOf(answered & members) };
    const outcome = timedOut ? "timeout" : "failure";
    const message = `Operation ${timedOut ? "timed out" : "failed"} - received only ${counts.received} responses from ${required} CL=${this.consistency}: ${messageOf(cause)}`;
    const details = { ...counts, address: addressOf(cause) };
    if (operation === "READ") return new DatabaseError({ kind: `read-${outcome}`, ...details }, message);
    return new DatabaseError({ kind: `write-${outcome}`, write: operation, ...details }, message);
  }

  #unmetBy(replicas: ReplicaSet): Quota | undefined {
    for (const quota of this.#quotas) if (sizeOf(replicas & quota.members) < quota.required) return quota;
    return undefined;
  }
}

export function has(replicas: ReplicaSet, index: number): boolean {
  return (replicas & (1 << index)) !== 0;
}

function sizeOf(replicas: ReplicaSet): number {
  let size = 0;
  for (let rest = replicas; rest !== 0; rest &= rest - 1) size++;
  return size;
}

function quotasOf(
  consistency: Consistency,
  pools: readonly { members: ReplicaSet; factor: number; isLocal: boolean }[],
  everyone: ReplicaSet,
): Quota[] {
  const total = pools.reduce((sum, { factor }) => sum + factor, 0);
  const local = pools.find(({ isLocal }) => isLocal) ?? { members: 0, factor: 0 };
  const majorityOf = ({ members, factor }: typeof local) => ({ members, required: (factor >> 1) + 1 });
  switch (consistency) {
    case "ANY":
    case "ONE":
      return [{ members: everyone, required: 1 }];
    case "TWO":
      return [{ members: everyone, required: 2 }];
    case "THREE":
      return [{ members: everyone, required: 3 }];
    case "ALL":
      return [{ members: everyone, required: Math.max(1, total) }];
    case "QUORUM":
    case "SERIAL":
      return [majorityOf({ members: everyone, factor: total })];
    case "LOCAL_ONE":
      return [{ members: local.members, required: 1 }];
    case "LOCAL_QUORUM":
    case "LOCAL_SERIAL":
      return [majorityOf(local)];
    case "EACH_QUORUM":
      return (pools.length > 0 ? pools : [local]).map(majorityOf);
  }
}

/** For a failure that came after the write may have taken effect: Unavailable would promise that it has not. */
export function asTimeout(error: unknown): unknown {
  return isFailure(error, "unavailable") || isFailure(error, "overloaded") ? noAnswer(error.message) : error;
}
