/** What the connections of one shard share. */
import type { Env } from "../../platform/env.ts";
import type { QueryProcessor } from "../../query/processor.ts";
import { Codecs } from "./compression/codecs.ts";
import type { NativeLimits } from "./limits.ts";
import { ColumnMetadataCache } from "./messages/column-metadata.ts";
import type { Sharding } from "./messages/extensions.ts";
import { BodyReader } from "./wire/body-reader.ts";
import { Load } from "./wire/load.ts";
import { WriterPool } from "./wire/writer-pool.ts";

export interface TurnTaker {
  takeTurn(): void;
}

export class ShardContext {
  readonly env: Env;
  readonly processor: QueryProcessor;
  readonly limits: NativeLimits;
  readonly sharding: Sharding;
  readonly broadcastAddress: string;
  readonly load = new Load();
  readonly writers = new WriterPool();
  readonly codecs = new Codecs();
  readonly columnMetadata = new ColumnMetadataCache();
  /** A frame is decoded from start to finish before the next, so one reader serves all. */
  readonly body = new BodyReader();
  #waiting: TurnTaker[] = [];

  constructor(env: Env, processor: QueryProcessor, limits: NativeLimits, sharding: Sharding, broadcastAddress: string) {
    this.env = env;
    this.processor = processor;
    this.limits = limits;
    this.sharding = sharding;
    this.broadcastAddress = broadcastAddress;
  }

  /** All who ask before the ready I/O has been handled get their turns from one deferred task. */
  scheduleTurn(taker: TurnTaker): void {
    if (this.#waiting.push(taker) === 1) this.env.clock.defer(this.#giveTurns);
  }

  readonly #giveTurns = (): void => {
    const takers = this.#waiting;
    this.#waiting = [];
    for (const taker of takers) taker.takeTurn();
  };
}
