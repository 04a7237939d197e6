/** Every kind of message, by its number on the wire. A number is never reused. */
export const verbs = {
  write: 1,
  read: 2,
  lockPartition: 3,
  unlockPartition: 4,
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
} as const;

export type Verb = (typeof verbs)[keyof typeof verbs];
