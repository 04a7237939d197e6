/** Draws data blocks from a table's files on all shards of the node, each with a chance in proportion to its size. */
import type { Messaging } from "../../cluster/messaging/messaging.ts";
import { Procedure } from "../../cluster/messaging/procedure.ts";
import { verbs } from "../../cluster/messaging/verbs.ts";
import type { Random } from "../../platform/env.ts";
import type { Sampler, StoredSize } from "../../storage/compression/sampler.ts";

/** Keeps the encoding of one answer short. */
const maxAnswerBytes = 128 << 10;

export interface SampleShape {
  readonly count: number;
  /** A sample is neighbouring blocks of at least `leastBytes` where the file has them, cut to `mostBytes`. */
  readonly leastBytes: number;
  readonly mostBytes: number;
}

interface Request extends Omit<SampleShape, "count"> {
  readonly storageId: number;
  readonly positions: readonly number[];
}

const measureFiles = new Procedure<number, StoredSize>(verbs.measureFiles);
/** Gives the blocks at each position, in base 64. */
const sampleBlocks = new Procedure<Request, { id: string; data: string }[][]>(verbs.sampleBlocks);

export function serveSampling(messaging: Messaging, sampler: Sampler): void {
  measureFiles.serve(messaging, (storageId) => sampler.sizeOf(storageId));
  sampleBlocks.serve(messaging, async ({ storageId, positions, leastBytes, mostBytes }) => {
    const samples = await Promise.all(positions.map((at) => sampler.read(storageId, at, leastBytes, mostBytes)));
    return samples.map((blocks) => blocks.map(({ id, bytes }) => ({ id, data: bytes.toBase64() })));
  });
}

/** Of the table's files on this node, before compression. */
export async function plainBytesOf(messaging: Messaging, storageId: number): Promise<number> {
  const sizes = await measureFiles.callEveryShard(messaging, storageId);
  return sizes.reduce((sum, { plainBytes }) => sum + plainBytes, 0);
}

/** In random order. No block comes twice, so samples that are held out of training are truly unseen. */
export async function drawSamples(
  messaging: Messaging,
  random: Random,
  storageId: number,
  { count, ...lengths }: SampleShape,
): Promise<Uint8Array[]> {
  const sizes = await measureFiles.callEveryShard(messaging, storageId);
  const positionsPerCall = Math.ceil(maxAnswerBytes / lengths.mostBytes);
  const seen = new Set<string>();
  const drawn: { bytes: Uint8Array; rank: number }[] = [];
  for (const [shard, waiting] of choosePositions(random, sizes, count, lengths.mostBytes).entries()) {
    while (waiting.length > 0) {
      const request = { storageId, positions: waiting.splice(0, positionsPerCall), ...lengths };
      for (const blocks of await sampleBlocks.call(messaging, { host: messaging.self.host, shard }, request)) {
        const fresh = blocks.filter(({ id }) => !seen.has(id) && seen.add(id));
        const bytes = Buffer.concat(fresh.map(({ data }) => Uint8Array.fromBase64(data)));
        if (bytes.length > 0) drawn.push({ bytes: bytes.subarray(0, lengths.mostBytes), rank: random.fraction() });
      }
    }
  }
  return drawn.sort((left, right) => left.rank - right.rank).map(({ bytes }) => bytes);
}

/** By shard. All files are laid end to end and cut into equal parts, and each part gives one random position. */
function choosePositions(random: Random, sizes: readonly StoredSize[], most: number, sampleBytes: number): number[][] {
  const sum = (field: keyof StoredSize) => sizes.reduce((total, size) => total + size[field], 0);
  // A few draws for each sample that a small table can give find nearly all of them.
  const count = Math.min(most, Math.ceil((4 * sum("plainBytes")) / sampleBytes));
  const partBytes = sum("diskBytes") / count;
  const positions = Array.from({ length: count }, (_, part) => Math.floor((part + random.fraction()) * partBytes));
  let end = 0;
  return sizes.map(({ diskBytes }) => {
    const start = end;
    end += diskBytes;
    return positions.filter((position) => position >= start && position < end).map((position) => position - start);
  });
}
