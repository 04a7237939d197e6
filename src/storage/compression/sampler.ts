/** Reads data blocks from chosen places of one shard's files, as a codec sees them. */
import type { StorageContext } from "../context.ts";
import type { HeldBlocks } from "../engine/block-loader.ts";
import type { SSTable } from "../sstable/sstable.ts";
import type { TabletStores } from "../tablet/tablet-stores.ts";

export interface StoredSize {
  readonly diskBytes: number;
  readonly plainBytes: number;
}

export interface SampledBlock {
  /** Tells it from the node's other blocks. */
  readonly id: string;
  readonly bytes: Uint8Array;
}

interface Place {
  readonly file: SSTable;
  offset: number;
}

export class Sampler {
  readonly #context: StorageContext;
  readonly #stores: TabletStores;

  constructor(context: StorageContext, stores: TabletStores) {
    this.#context = context;
    this.#stores = stores;
  }

  /** Of the table's blocks, without the dictionaries beside them. */
  sizeOf(storageId: number): StoredSize {
    const files = this.#filesOf(storageId);
    return {
      diskBytes: files.reduce((sum, { properties }) => sum + properties.rootOffset, 0),
      plainBytes: files.reduce((sum, { properties }) => sum + properties.plainBytes, 0),
    };
  }

  /**
   * The block at a position of the table's files, laid end to end, and those after it in its file until there are
   * `leastBytes`. Of a block longer than `mostBytes` it takes a random part. A file that goes meanwhile gives less.
   */
  async read(storageId: number, position: number, leastBytes: number, mostBytes: number): Promise<SampledBlock[]> {
    const place = this.#locate(storageId, position);
    const blocks: SampledBlock[] = [];
    for (let total = 0; place && total < leastBytes; ) {
      const block = await this.#context.pacer.run(() => this.#readBlock(storageId, place, mostBytes, new Map()));
      if (block) {
        blocks.push(block);
        total += block.bytes.length;
      } else if (blocks.length > 0 || place.offset === 0) break;
      // The position lay in the index behind the last data block, which is much of a tiny file.
      else place.offset = 0;
    }
    return blocks;
  }

  /** Moves the place on to the end of the block. */
  async #readBlock(
    storageId: number,
    place: Place,
    mostBytes: number,
    held: HeldBlocks,
  ): Promise<SampledBlock | undefined> {
    const { env, engine, pacer } = this.#context;
    const { heap } = engine;
    if (!this.#filesOf(storageId).includes(place.file)) return undefined;
    engine.beginRun([], held);
    const sample = engine.wasm.sampleBlock(place.file.descriptor, place.offset);
    if (sample === 0) {
      await engine.blocks.fetchWanted(held);
      return pacer.run(() => this.#readBlock(storageId, place, mostBytes, held));
    }
    // The fields of `Sample` in `wasm/sstable/sample.ts`.
    const [content, length] = [heap.field(sample, 2), heap.field(sample, 3)];
    if (length === 0) return undefined;
    place.offset = new DataView(heap.bytes.buffer).getFloat64(sample, true);
    const kept = Math.min(length, mostBytes);
    const start = content + Math.floor(env.random.fraction() * (length - kept));
    return { id: `${place.file.path}:${place.offset}`, bytes: new Uint8Array(heap.view(start, kept)) };
  }

  #locate(storageId: number, position: number): Place | undefined {
    let offset = position;
    for (const file of this.#filesOf(storageId)) {
      if (offset < file.properties.rootOffset) return { file, offset };
      offset -= file.properties.rootOffset;
    }
    return undefined;
  }

  #filesOf(storageId: number): SSTable[] {
    return this.#stores.list([storageId]).flatMap((store) => store.files);
  }
}
