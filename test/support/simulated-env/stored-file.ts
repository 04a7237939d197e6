/** A file's bytes twice over: as the process sees them, and as the device holds them. */
import type { SeededRandom } from "./seeded-random.ts";

const sectorBytes = 512;
const pageBytes = 4096;

/** A write, or without bytes the emptying of the file. */
interface Change {
  readonly number: number;
  readonly position: number;
  readonly bytes?: Uint8Array;
}

class Content {
  size = 0;
  #buffer = new Uint8Array(0);

  get bytes(): Uint8Array {
    return this.#buffer.subarray(0, this.size);
  }

  apply({ position, bytes }: Omit<Change, "number">): void {
    if (bytes) {
      this.extend(position + bytes.length);
      this.#buffer.set(bytes, position);
    } else {
      this.#buffer = new Uint8Array(0);
      this.size = 0;
    }
  }

  extend(size: number): void {
    if (size > this.#buffer.length) {
      const larger = new Uint8Array(Math.max(size, 2 * this.#buffer.length));
      larger.set(this.bytes);
      this.#buffer = larger;
    }
    this.size = Math.max(this.size, size);
  }
}

export class StoredFile {
  /** The number of changes so far. A sync covers those that were made before it began. */
  changeCount = 0;
  readonly #visible = new Content();
  readonly #durable = new Content();
  #unsynced: Change[] = [];
  readonly #cachedPages = new Set<number>();

  /** Valid until the next change. */
  get bytes(): Uint8Array {
    return this.#visible.bytes;
  }

  write(source: Uint8Array, position: number): void {
    if (source.length === 0) return;
    this.#change(position, new Uint8Array(source));
    this.cache(position, source.length);
  }

  empty(): void {
    this.#change(0, undefined);
  }

  sync(changeCount = this.changeCount): void {
    for (const change of this.#unsynced) if (change.number <= changeCount) this.#durable.apply(change);
    this.#unsynced = this.#unsynced.filter((change) => change.number > changeCount);
  }

  cache(position: number, length: number): void {
    for (const page of blocksOf(position, length, pageBytes)) this.#cachedPages.add(page);
  }

  isCached(position: number, length: number): boolean {
    return blocksOf(position, length, pageBytes).every((page) => this.#cachedPages.has(page));
  }

  evict(): void {
    this.#cachedPages.clear();
  }

  losePower(random: SeededRandom): void {
    this.evict();
    if (this.#unsynced.length === 0) return;
    const emptying = this.#unsynced.findLastIndex((change) => !change.bytes);
    const emptied = emptying >= 0 && random.chance(0.5);
    if (emptied) this.#durable.apply(this.#unsynced[emptying]);
    if (emptied || emptying < 0) this.#keepSomeSectors(this.#unsynced.slice(emptying + 1), random);
    this.#unsynced = [];
    this.#visible.apply({ position: 0 });
    this.#visible.apply({ position: 0, bytes: this.#durable.bytes });
  }

  /** Each sector was last written back at a moment of its own. The length may be ahead of the data. */
  #keepSomeSectors(writes: Change[], random: SeededRandom): void {
    const share = random.pick([0, 0.3, 0.7, 0.95, 1]);
    const stale = new Set<number>();
    for (const { position, bytes } of writes) {
      for (const sector of blocksOf(position, bytes.length, sectorBytes)) {
        if (!random.chance(share)) stale.add(sector);
        if (stale.has(sector)) continue;
        const start = Math.max(position, sector * sectorBytes);
        const part = bytes.subarray(start - position, (sector + 1) * sectorBytes - position);
        this.#durable.apply({ position: start, bytes: part });
      }
    }
    if (random.chance(0.3)) this.#durable.extend(this.#visible.size);
  }

  #change(position: number, bytes: Uint8Array | undefined): void {
    const change = { number: ++this.changeCount, position, bytes };
    this.#visible.apply(change);
    this.#unsynced.push(change);
  }
}

function blocksOf(position: number, length: number, blockBytes: number): number[] {
  const blocks = [];
  for (let block = Math.floor(position / blockBytes); block * blockBytes < position + length; block++) {
    blocks.push(block);
  }
  return blocks;
}
