/** Nodes that are nothing but messaging and gossip. */
import { Gossip } from "../../src/cluster/gossip/gossip.ts";
import { PeerView } from "../../src/cluster/gossip/peer-view.ts";
import { Internode } from "../../src/cluster/messaging/internode.ts";
import { ShardMessaging } from "../../src/cluster/messaging/shard-messaging.ts";
import { verbs } from "../../src/cluster/messaging/verbs.ts";
import { copyOf, spanOf } from "../../src/model/byte-span.ts";
import { completed } from "../../src/model/completion.ts";

const storagePort = 7000;

export function endpointOf(machine) {
  return { address: machine.address, port: storagePort };
}

/** A shard whose `call` resolves with the reply's bytes, or with the error. */
export function networkedShard(env, self, links, clusterName = "cluster") {
  const messaging = new ShardMessaging(env.clock, self, links);
  const internode = new Internode(env, messaging, clusterName);
  const call = (to, bytes = Uint8Array.of(), { timeoutMs = Infinity, verb = verbs.read } = {}) =>
    completed((reply) => messaging.send(to, verb, spanOf(bytes), timeoutMs, reply), copyOf).catch((error) => error);
  return { messaging, internode, call };
}

export async function startShards(machine, host, { clusterName = undefined, shardCount = 2 } = {}) {
  const shards = machine
    .shardLinks(shardCount)
    .map((links, shard) => networkedShard(machine.env, { host, shard }, links, clusterName));
  await shards[0].internode.listen(endpointOf(machine), machine.address);
  return shards;
}

export async function startGossiping(machine, host, seeds, options = {}) {
  const { preferLocal = false, clusterName, ...ownState } = options;
  const { env, address } = machine;
  const state = {
    ...{ broadcastAddress: address, privateAddress: address, storagePort, rpcAddress: address, rpcPort: 9042 },
    ...{ datacenter: "east", status: "serving", metadataVersion: 0, schemaVersion: "first", loadBytes: 0 },
    clusterId: "ours",
    ...ownState,
  };
  machine.files.makeDirectory("/node");
  const shards = await startShards(machine, host, { clusterName });
  const { messaging, internode } = shards[0];
  if (state.privateAddress !== address) {
    await internode.listen({ address: state.privateAddress, port: storagePort }, address);
  }
  const locality = { datacenter: state.datacenter, preferLocal };
  const views = shards.map((shard) => new PeerView(shard.messaging, shard.internode, locality));
  const gossip = await Gossip.start({ env, messaging, workdir: "/node", seeds: seeds.map(endpointOf), state });
  await gossip.settled();
  // The last shard is the one that learns everything at second hand.
  return { host, machine, shards, gossip, peers: views.at(-1) };
}
