import type { HostId } from "../model/cluster/tablet-map.ts";
import { DatabaseError, noAnswer } from "../model/errors.ts";

/** What a shard believes of the other nodes. Beliefs lag, and two nodes may disagree. */
export interface Liveness {
  /** Always true of this node. Asked for every replica of every request. */
  isAlive(host: HostId): boolean;
  /** Gives the way to unsubscribe. */
  subscribe(listener: (host: HostId, isAlive: boolean) => void): () => void;
}

/** Refuses a change that all of these nodes must take part in, before anything has been done for it. */
export function requireAlive(liveness: Liveness, hosts: readonly HostId[]): void {
  const down = hosts.filter((host) => !liveness.isAlive(host));
  if (down.length === 0) return;
  const [required, received] = [hosts.length, hosts.length - down.length];
  const counts = `Cannot achieve consistency level for cl ALL. Requires ${required}, alive ${received}`;
  const failure = { kind: "unavailable", consistency: "ALL", required, received } as const;
  throw new DatabaseError(failure, `${counts}: node ${down.join(", ")} is down, and nothing was changed`);
}

/** For a call that may rightly take long: it is the failure detector that ends the wait for a dead node. */
export function whileAlive<Value>(liveness: Liveness, host: HostId, call: Promise<Value>): Promise<Value> {
  const { promise, resolve, reject } = Promise.withResolvers<Value>();
  const unsubscribe = liveness.subscribe((changed, isAlive) => {
    if (changed === host && !isAlive) reject(noAnswer(`Node ${host} is down`));
  });
  call.then(resolve, reject);
  return promise.finally(unsubscribe);
}
