/** Links between shards that all live in the test's thread. */
import type { ShardLink, ShardLinks } from "../../../src/platform/shard-link.ts";
import type { Process } from "./process.ts";

/** Every shard's links, in shard order. */
export function linkShards(process: Process, shardCount: number): ShardLinks[] {
  const links = Array.from({ length: shardCount }, () => new Map<number, ShardLink>());
  for (let first = 0; first < shardCount; first++) {
    for (let second = first + 1; second < shardCount; second++) {
      const [there, back] = [oneWay(process), oneWay(process)];
      links[first].set(second, { post: there.post, receive: back.receive });
      links[second].set(first, { post: back.post, receive: there.receive });
    }
  }
  return links;
}

function oneWay(process: Process): ShardLink {
  const waiting: Uint8Array[] = [];
  let receiver: ((bytes: Uint8Array) => void) | undefined;
  const deliverOne = () => process.after(process.latencyMs(), () => receiver(waiting.shift()));
  return {
    post(bytes) {
      // As between threads, the sender's buffer is detached.
      const { byteOffset, length } = bytes;
      waiting.push(new Uint8Array(bytes.buffer.transfer(), byteOffset, length));
      if (receiver) deliverOne();
    },
    receive(named) {
      receiver = named;
      waiting.forEach(deliverOne);
    },
  };
}
