/** Divides `--memory`, the budget of the whole process, between the runtime and the shards' engines. */
const mebibyte = 2 ** 20;

const processBytes = 70 * mebibyte;
/** A thread with its own heap and compiled code. */
const shardRuntimeBytes = 25 * mebibyte;
/** Requests in flight and garbage not yet collected: a fixed part a shard, and a share of the rest. */
const shardHeadroomBytes = 32 * mebibyte;
const headroomShare = 0.125;
const minEngineBytes = 16 * mebibyte;
/** Keeps the engine's addresses well within 31 bits. */
const maxEngineBytes = 1536 * mebibyte;

const minShardBytes = shardRuntimeBytes + shardHeadroomBytes + minEngineBytes / (1 - headroomShare);

export function leastMemoryFor(shardCount: number): number {
  return Math.ceil(processBytes + shardCount * minShardBytes);
}

export function mostShardsFor(memoryBytes: number): number {
  return Math.floor((memoryBytes - processBytes) / minShardBytes);
}

/** What one shard's memtables and block cache may hold, in whole mebibytes. */
export function engineBytesFor(memoryBytes: number, shardCount: number): number {
  const spare = (memoryBytes - processBytes) / shardCount - shardRuntimeBytes - shardHeadroomBytes;
  return Math.min(maxEngineBytes, Math.round((spare * (1 - headroomShare)) / mebibyte) * mebibyte);
}

/** What one shard's thread may leave uncollected. The rest of its headroom is for requests in flight. */
export function garbageBytesFor(memoryBytes: number, shardCount: number): number {
  return (shardHeadroomBytes + engineBytesFor(memoryBytes, shardCount) * headroomShare) / 2;
}
