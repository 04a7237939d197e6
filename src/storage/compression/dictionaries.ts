/** The dictionaries that one shard's files use. Each is held once, ready for its codec, until its last user is gone. */
import type { MetadataStore } from "../../model/cluster/metadata.ts";
import type { Table } from "../../model/schema/table.ts";
import type { Engine } from "../engine/engine.ts";
import type { BlockCompressor, HeldCompressor } from "./block-compressor.ts";
import { type Compression, compressionOf, takesDictionary } from "./compressors.ts";
import { Lz4Compressor } from "./lz4.ts";
import type { Zstd } from "./zstd.ts";

interface Loaded {
  atLevel(level: number): BlockCompressor;
  release(): void;
}

/** A hash of the bytes, so it means the same on every node and in every backup, and shows any damage. */
export function dictionaryIdOf(dictionary: Uint8Array): string {
  return Bun.CryptoHasher.hash("sha256", dictionary, "hex").slice(0, 32);
}

export class Dictionaries {
  readonly #engine: Engine;
  readonly #metadata: MetadataStore;
  readonly #defaultBlockBytes: number;
  readonly #held = new Map<string, { readonly loaded: Loaded; users: number }>();
  #zstd: Zstd | undefined;

  constructor(engine: Engine, metadata: MetadataStore, defaultBlockBytes: number) {
    this.#engine = engine;
    this.#metadata = metadata;
    this.#defaultBlockBytes = defaultBlockBytes;
  }

  get heldCount(): number {
    return this.#held.size;
  }

  /** How a file of the table would be written now. */
  compressionOf(table: Table): Compression {
    const compression = compressionOf(table.options, this.#defaultBlockBytes);
    const dictionary = this.#metadata.current.dictionaries.get(table.definition.id);
    if (!dictionary || !takesDictionary(compression.compressor)) return compression;
    return { ...compression, dictionaryId: dictionary.id };
  }

  currentOf(table: Table): Uint8Array | undefined {
    const dictionary = this.#metadata.current.dictionaries.get(table.definition.id);
    return dictionary && Uint8Array.fromBase64(dictionary.data);
  }

  /** For a codec that takes a dictionary. The bytes are not kept. */
  acquire({ compressor, level }: Compression, dictionary: Uint8Array): HeldCompressor {
    const key = `${compressor}/${dictionaryIdOf(dictionary)}`;
    const held = this.#held.get(key) ?? { loaded: this.#load(compressor, dictionary), users: 0 };
    const codec = held.loaded.atLevel(level);
    let isReleased = false;
    this.#held.set(key, held);
    held.users++;
    return {
      compress: (source, target) => codec.compress(source, target),
      decompress: (source, target) => codec.decompress(source, target),
      release: () => {
        if (isReleased) return;
        isReleased = true;
        if (--held.users > 0) return;
        this.#held.delete(key);
        held.loaded.release();
      },
    };
  }

  #load(compressor: string, dictionary: Uint8Array): Loaded {
    if (compressor === "LZ4WithDictsCompressor") {
      const lz4 = new Lz4Compressor(this.#engine, dictionary);
      return { atLevel: () => lz4, release: () => lz4.release() };
    }
    this.#zstd ??= new (require("./zstd.ts") as typeof import("./zstd.ts")).Zstd();
    return this.#zstd.load(dictionary);
  }
}
