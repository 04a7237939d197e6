/** From time to time, tries for a better dictionary for each table whose codec takes one. */
import type { MetadataStore } from "../../model/cluster/metadata.ts";
import { messageOf } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { Env, Timer } from "../../platform/env.ts";
import { compressorOf, takesDictionary } from "../../storage/compression/compressors.ts";
import type { DictionaryService } from "./dictionary-service.ts";

/** Read at each use, since they may change while the node runs. */
export interface AutoTrainerSettings {
  readonly dictionary_check_period_in_s: number;
  readonly dictionary_retrain_period_in_s: number;
  readonly dictionary_min_data_size_in_mb: number;
  readonly dictionary_min_improvement_percent: number;
}

export class AutoTrainer {
  readonly #env: Env;
  readonly #metadata: MetadataStore;
  readonly #service: DictionaryService;
  readonly #settings: AutoTrainerSettings;
  /** By table id. A table that gained nothing is left alone for as long as one that did. */
  readonly #triedAtMs = new Map<string, number>();
  #timer: Timer | undefined;

  constructor(env: Env, metadata: MetadataStore, service: DictionaryService, settings: AutoTrainerSettings) {
    this.#env = env;
    this.#metadata = metadata;
    this.#service = service;
    this.#settings = settings;
  }

  start(): void {
    this.#timer = this.#env.clock.after(1000 * this.#settings.dictionary_check_period_in_s, () => void this.#check());
  }

  stop(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
  }

  async #check(): Promise<void> {
    const dueBeforeMs = this.#env.clock.nowMs() - 1000 * this.#settings.dictionary_retrain_period_in_s;
    for (const [id, atMs] of this.#triedAtMs) if (atMs <= dueBeforeMs) this.#triedAtMs.delete(id);
    for (const { table } of this.#metadata.current.placements.values()) {
      if (!this.#timer || !this.#isDue(table, dueBeforeMs)) continue;
      await this.#try(table).catch((error) => {
        const name = `${table.keyspace}.${table.name}`;
        if (this.#timer) this.#env.log.warn("dictionaries", `Cannot train for ${name}: ${messageOf(error)}`);
      });
    }
    if (this.#timer) this.start();
  }

  #isDue({ options, definition: { id } }: Table, dueBeforeMs: number): boolean {
    const trainedAtMs = this.#metadata.current.dictionaries.get(id)?.trainedAtMs ?? -Infinity;
    return takesDictionary(compressorOf(options)) && trainedAtMs <= dueBeforeMs && !this.#triedAtMs.has(id);
  }

  async #try(table: Table): Promise<void> {
    const dataBytes = await this.#service.dataBytesOf(table);
    if (dataBytes === 0 || dataBytes < this.#settings.dictionary_min_data_size_in_mb * 2 ** 20) return;
    await this.#service.improve(table, 1 - this.#settings.dictionary_min_improvement_percent / 100);
    this.#triedAtMs.set(table.definition.id, this.#env.clock.nowMs());
  }
}
