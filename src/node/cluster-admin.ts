/** The cluster as the REST API sees it from this node. */
import type { Group0 } from "../cluster/group0/group0.ts";
import type { ClusterAdmin, Member } from "../frontends/admin/admin-node.ts";
import { noAnswer } from "../model/errors.ts";
import type { Clock } from "../platform/env.ts";
import { sleep } from "../platform/waits.ts";
import { measureLoad } from "./load-reporter.ts";
import type { NodePlan } from "./node-plan.ts";
import { hasDeliveredHints, hintClock } from "./procedures.ts";
import type { Shard } from "./shard.ts";

const hintPollMs = 100;

export function createClusterAdmin(clock: Clock, plan: NodePlan, shard: Shard, group0: Group0): ClusterAdmin {
  const { messaging } = shard;
  return {
    members: () => listMembers(plan, shard),
    leader: () => group0.status?.leader,
    readBarrier: (limitMs) => within(clock, limitMs, group0.readBarrier()),
    snapshotMetadata: (limitMs) => within(clock, limitMs, group0.snapshot()),
    hintClock: async () => Math.max(...(await hintClock.callEveryShard(messaging, undefined))),
    async awaitHints(point, limitMs, signal) {
      const endMs = clock.monotonicMs() + limitMs;
      while (!(await hasDeliveredHints.callEveryShard(messaging, point)).every(Boolean)) {
        if (clock.monotonicMs() >= endMs || signal.aborted) return false;
        await sleep(clock, hintPollMs);
      }
      return true;
    },
  };
}

async function listMembers({ host, addresses }: NodePlan, shard: Shard): Promise<Member[]> {
  const { peers, metadata } = shard;
  const others = [...peers.all.values()]
    .filter((peer) => metadata.current.nodes.has(peer.host))
    .map(({ host, state }) => ({
      host,
      address: state.broadcastAddress,
      isAlive: peers.isAlive(host),
      loadBytes: state.loadBytes,
    }));
  return [{ host, address: addresses.broadcast, isAlive: true, loadBytes: await measureLoad(shard) }, ...others];
}

function within(clock: Clock, limitMs: number, work: Promise<void>): Promise<void> {
  if (limitMs === Infinity) return work;
  const { promise, resolve, reject } = Promise.withResolvers<void>();
  const timer = clock.after(limitMs, () => reject(noAnswer(`The operation did not finish within ${limitMs} ms`)));
  work.then(resolve, reject);
  return promise.finally(() => timer.cancel());
}
