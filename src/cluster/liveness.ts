import type { HostId } from "../model/cluster/tablet-map.ts";
import { noAnswer } from "../model/errors.ts";

/** What a shard believes of the other nodes. Beliefs lag, and two nodes may disagree. */
export interface Liveness {
  /** Always true of this node. Asked for every replica of every request. */
  isAlive(host: HostId): boolean;
  /** Gives the way to unsubscribe. */
  subscribe(listener: (host: HostId, isAlive: boolean) => void): () => void;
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
