/** Every kind of message, by its number on the wire. A number is never reused. */
export const verbs = {
  write: 1,
  read: 2,
  takeTurn: 3,
  endTurn: 4,
  proposeMetadata: 5,
  publishMetadata: 6,
  prepareStatement: 7,
  aggregate: 8,
  adoptConnection: 9,
  listClients: 10,
  updateConfiguration: 11,
  flush: 12,
  compact: 13,
  shardStatistics: 14,
  awaitMetadataTurn: 15,
  publishConfiguration: 16,
  stepShard: 17,
  deliverHint: 20,
  storeBatch: 21,
  removeBatch: 22,
  leadCounterUpdate: 23,
  paxosStep: 24,
  raftMessage: 40,
  raftMessagePart: 41,
  discover: 42,
  admitNode: 43,
  awaitMetadataVersion: 44,
  maintain: 50,
  snapshots: 51,
  snapshotBeforeRemoval: 52,
  hintClock: 53,
  hasDeliveredHints: 54,
  adoptPeer: 60,
  gossip: 61,
  publishPeers: 62,
  measureFiles: 90,
  sampleBlocks: 91,
} as const;

export type Verb = (typeof verbs)[keyof typeof verbs];

/** Each class has connections of its own, so that a snapshot never holds up a read, nor a flood of writes a vote. */
export const traffic = { requests: 0, bulk: 1, control: 2 } as const;
export type Traffic = (typeof traffic)[keyof typeof traffic];

/** The verbs that cross between nodes. Every other is for the shards of one node, and is refused from outside. */
export const trafficOf: Readonly<Record<number, Traffic | undefined>> = {
  [verbs.write]: traffic.requests,
  [verbs.read]: traffic.requests,
  [verbs.takeTurn]: traffic.requests,
  [verbs.endTurn]: traffic.requests,
  [verbs.paxosStep]: traffic.requests,
  [verbs.storeBatch]: traffic.requests,
  [verbs.removeBatch]: traffic.requests,
  [verbs.leadCounterUpdate]: traffic.requests,
  [verbs.deliverHint]: traffic.bulk,
  [verbs.aggregate]: traffic.requests,
  [verbs.raftMessage]: traffic.control,
  [verbs.raftMessagePart]: traffic.bulk,
  [verbs.discover]: traffic.control,
  [verbs.admitNode]: traffic.control,
  [verbs.awaitMetadataVersion]: traffic.control,
  [verbs.snapshotBeforeRemoval]: traffic.requests,
  [verbs.gossip]: traffic.control,
};
