import type { Env } from "../platform/env.ts";
import type { Dictionaries } from "./compression/dictionaries.ts";
import type { Engine } from "./engine/engine.ts";
import type { Pacer } from "./pacer.ts";
import type { StorageSettings } from "./settings.ts";

/** What all parts of one shard's storage share. */
export interface StorageContext {
  readonly env: Env;
  readonly engine: Engine;
  readonly dictionaries: Dictionaries;
  readonly pacer: Pacer;
  readonly settings: StorageSettings;
  /** Over all of its memtables. */
  memtableBytes: number;
}
