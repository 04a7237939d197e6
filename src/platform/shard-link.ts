/** A channel between two shards of one process. It loses nothing and keeps order. */
export interface ShardLink {
  /** Gives the bytes away, with the whole buffer under them. */
  post(bytes: Uint8Array<ArrayBuffer>): void;
  /** Names the one receiver, which owns what it is given. Whatever was posted earlier waits for it. */
  receive(receiver: (bytes: Uint8Array) => void): void;
}

/** One shard's links, by the number of the shard at the other end. */
export type ShardLinks = ReadonlyMap<number, ShardLink>;
