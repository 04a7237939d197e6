/** A shard's codecs. Each is loaded when a client first asks for it, so that starting a node pays for none. */
import type { BlockCodec, BodyCodec } from "./codec.ts";

export class Codecs {
  #lz4: (BodyCodec & BlockCodec) | undefined;

  lz4(): BodyCodec & BlockCodec {
    this.#lz4 ??= new (require("./lz4.ts") as typeof import("./lz4.ts")).Lz4();
    return this.#lz4;
  }

  snappy(): BodyCodec {
    return (require("./snappy.ts") as typeof import("./snappy.ts")).snappy;
  }
}
