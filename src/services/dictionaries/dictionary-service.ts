/** Trains a table's dictionary on this node's data and publishes it to the cluster. It runs on shard 0. */
import type { Messaging } from "../../cluster/messaging/messaging.ts";
import type { MetadataStore } from "../../model/cluster/metadata.ts";
import { invalid, overloaded } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { Env } from "../../platform/env.ts";
import { Semaphore } from "../../platform/semaphore.ts";
import { compressionOf } from "../../storage/compression/compressors.ts";
import { dictionaryIdOf } from "../../storage/compression/dictionaries.ts";
import type { Trials } from "../../storage/compression/trials.ts";
import { estimateRatios, estimateShape, type RatioEstimate } from "./estimate.ts";
import { drawSamples, plainBytesOf, type SampleShape } from "./sampling.ts";

/** About a hundred times the dictionary's size; more teaches it little. */
const trainingShape = { count: 1024, leastBytes: 1, mostBytes: 4096 };
/** One job runs at a time, since each holds its samples. */
const maxJobs = 16;

export interface DictionaryDependencies {
  readonly env: Env;
  readonly metadata: MetadataStore;
  readonly messaging: Messaging;
  readonly trials: Trials;
}

export class DictionaryService {
  readonly #parts: DictionaryDependencies;
  readonly #turns = new Semaphore(1);
  #jobCount = 0;
  #isStopped = false;

  constructor(parts: DictionaryDependencies) {
    this.#parts = parts;
  }

  /** Publishes a new dictionary, whether or not it is better. Files take it as they are written or rewritten. */
  async retrain(table: Table): Promise<void> {
    const dictionary = await this.#inTurn(async () => this.#parts.trials.train(await this.#draw(table, trainingShape)));
    if (!dictionary) throw invalid(`The files of ${nameOf(table)} have too little in common to train a dictionary`);
    await this.#publish(table, dictionary);
  }

  /**
   * Publishes a new dictionary if, on blocks that it was not trained on, it leaves less than `factor` of what the
   * table's codec leaves now.
   */
  async improve(table: Table, factor: number): Promise<void> {
    const dictionary = await this.#inTurn(() => this.#trainBetter(table, factor));
    if (dictionary) await this.#publish(table, dictionary);
  }

  estimate(table: Table): Promise<RatioEstimate[]> {
    return this.#inTurn(async () =>
      estimateRatios(this.#parts.trials, table, await this.#draw(table, estimateShape), this.#currentOf(table)),
    );
  }

  /** Of the table's files on this node, before compression. */
  dataBytesOf(table: Table): Promise<number> {
    return plainBytesOf(this.#parts.messaging, table.storageId);
  }

  /** Fails the jobs that are running or waiting, and resolves when they are gone. */
  stop(): Promise<void> {
    this.#isStopped = true;
    this.#parts.trials.stop();
    return this.#turns.run(async () => {});
  }

  async #inTurn<Value>(job: () => Promise<Value>): Promise<Value> {
    if (this.#jobCount >= maxJobs) throw overloaded(`${maxJobs} dictionaries are being trained or waiting to be`);
    this.#jobCount++;
    return this.#turns
      .run(() => (this.#isStopped ? Promise.reject(overloaded("The node is stopping")) : job()))
      .finally(() => this.#jobCount--);
  }

  async #trainBetter(table: Table, factor: number): Promise<Uint8Array | undefined> {
    const { trials } = this.#parts;
    const samples = await this.#draw(table, trainingShape);
    const heldOut = samples.splice(0, Math.ceil(samples.length / 5));
    const dictionary = await trials.train(samples);
    const compression = compressionOf(table.options, trainingShape.mostBytes);
    const before = await trials.ratioOf(heldOut, compression, this.#currentOf(table));
    return (await trials.ratioOf(heldOut, compression, dictionary)) < factor * before ? dictionary : undefined;
  }

  async #draw(table: Table, shape: SampleShape): Promise<Uint8Array[]> {
    const samples = await drawSamples(this.#parts.messaging, this.#parts.env.random, table.storageId, shape);
    if (samples.length === 0) throw invalid(`${nameOf(table)} has no files on this node to sample; flush it first`);
    return samples;
  }

  #currentOf(table: Table): Uint8Array | undefined {
    const current = this.#parts.metadata.current.dictionaries.get(table.definition.id);
    return current && Uint8Array.fromBase64(current.data);
  }

  async #publish(table: Table, bytes: Uint8Array): Promise<void> {
    const { env, metadata, messaging } = this.#parts;
    const { keyspace, name } = table;
    const id = dictionaryIdOf(bytes);
    const dictionary = { id, data: bytes.toBase64(), trainedAtMs: env.clock.nowMs(), origin: messaging.self.host };
    await metadata.change((current) => {
      const isSameTable = current.keyspaces.get(keyspace)?.tables.get(name)?.definition.id === table.definition.id;
      if (!isSameTable) throw invalid(`${nameOf(table)} was dropped while its dictionary was being trained`);
      return [{ kind: "put-dictionary", keyspace, name, dictionary }];
    });
    env.log.info("dictionaries", `Published dictionary ${id} of ${bytes.length} bytes for ${nameOf(table)}`);
  }
}

function nameOf({ keyspace, name }: Table): string {
  return `${keyspace}.${name}`;
}
