/** One shard's instance of the WASM engine. */
import { copyOf } from "../../model/byte-span.ts";
import type { Builders } from "../../model/data/builders.ts";
import type { Page, ReadCommand } from "../../model/data/read.ts";
import { BlockLoader, type HeldBlocks } from "./block-loader.ts";
import { type Address, type EngineExports, type Status, statuses } from "./exports.ts";
import { errorOfFault } from "./faults.ts";
import { Heap } from "./heap.ts";
import { WasmKeyBuilder } from "./key-builder.ts";
import { WasmMutationBuilder } from "./mutation-builder.ts";
import { WasmReadBuilder } from "./read-builder.ts";

const wasmPageBytes = 64 << 10;
/** Addresses stay below 2 GiB, where JavaScript holds them as small integers. */
const maxReservedBytes = 2 * 1024 ** 3;
/** Address space for the working copies of the largest rows. Untouched, it costs nothing. */
const defaultHeadroomBytes = 256 << 20;

/** How the budget is shared out. The rest is for the buffers of merges and of the commit log. */
const memtableShare = 0.5;
const cacheShare = 0.4;

/** Enough for a full page from cold blocks, so that an ordinary read never has to pause. */
const readWorkBytes = 3 << 20;

/** A memtable or a file. */
export interface MergeSource {
  addToMerge(): void;
}

/** What the engine asks of the file that it is writing. */
export interface WriterHost {
  compress(source: Uint8Array, target: Uint8Array): number;
  reportLarge(kind: number, key: Uint8Array, column: number, bytes: number, count: number): void;
}

export class Engine {
  /** Set before each call that may write a block. */
  writerHost: WriterHost | undefined;
  readonly wasm: EngineExports;
  readonly heap: Heap;
  readonly blocks: BlockLoader;
  readonly builders: Builders;
  readonly memtableBudgetBytes: number;
  readonly #page: Address;

  constructor(module: WebAssembly.Module, memoryBytes: number, headroomBytes = defaultHeadroomBytes) {
    const pages = Math.floor(Math.min(memoryBytes * 1.25 + headroomBytes, maxReservedBytes) / wasmPageBytes);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const instance = new WebAssembly.Instance(module, { env: { memory }, host: this.#hostFunctions() });
    this.wasm = instance.exports as unknown as EngineExports;
    this.heap = new Heap(memory, this.wasm);
    this.blocks = new BlockLoader(this.wasm, this.heap);
    this.builders = {
      key: new WasmKeyBuilder(this.wasm, this.heap),
      mutation: new WasmMutationBuilder(this.wasm, this.heap),
      read: new WasmReadBuilder(this.wasm, this.heap),
    };
    this.memtableBudgetBytes = memoryBytes * memtableShare;
    this.wasm.configureCache(memoryBytes * cacheShare);
    this.#page = this.wasm.currentPage();
  }

  /** Names the sources of the next run. */
  beginRun(sources: readonly MergeSource[], held: HeldBlocks | undefined): void {
    this.blocks.held = held;
    this.wasm.clearSources();
    for (const source of sources) source.addToMerge();
  }

  read(sources: readonly MergeSource[], command: ReadCommand, held: HeldBlocks | undefined): Status {
    this.beginRun(sources, held);
    return this.wasm.runRead(this.heap.addressOf(command), readWorkBytes);
  }

  /** What the last read gave, valid until the next. A read that had to wait before it moved has no `next`. */
  page(status: Status): Page {
    const { heap } = this;
    const rows = heap.field(this.#page, 0);
    const position = status === statuses.done ? undefined : heap.spanOf(heap.field(this.#page, 1));
    return {
      bytes: heap.bytes,
      start: heap.field(rows, 0),
      length: heap.field(rows, 1),
      rowCount: heap.field(this.#page, 2),
      tombstoneCount: heap.field(this.#page, 3),
      digest: heap.field(this.#page, 4),
      next: position?.length ? copyOf(position) : undefined,
    };
  }

  #hostFunctions() {
    return {
      fail: (reason: number) => {
        throw errorOfFault(reason);
      },
      checksum: (start: Address, length: number) => Bun.hash.crc32(this.heap.view(start, length)),
      compress: (source: Address, length: number, target: Address, capacity: number) =>
        this.writerHost?.compress(this.heap.view(source, length), this.heap.view(target, capacity)),
      decompress: (fileId: number, source: Address, length: number, target: Address, targetLength: number) =>
        this.blocks.decompress(fileId, this.heap.view(source, length), this.heap.view(target, targetLength)),
      reportLarge: (kind: number, key: Address, keyLength: number, column: number, bytes: number, count: number) =>
        this.writerHost?.reportLarge(kind, this.heap.view(key, keyLength), column, bytes, count),
      loadBlock: (fileId: number, offset: number, length: number) => this.blocks.load(fileId, offset, length),
    };
  }
}

export function endsPage(status: Status): boolean {
  return status <= statuses.full;
}
