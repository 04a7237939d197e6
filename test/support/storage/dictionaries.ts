/** Dictionaries for tests below the service that usually trains them. */
import { dictionaryIdOf } from "../../../src/storage/compression/dictionaries.ts";
import { trainDictionary } from "../../../src/storage/compression/trainer.ts";

export const dictionaryCompressors = ["LZ4WithDictsCompressor", "ZstdWithDictsCompressor"];

export function trainAtOnce(engine, samples) {
  const training = trainDictionary(engine, samples);
  let step = training.next();
  while (!step.done) step = training.next();
  return step.value;
}

/**
 * Trains on the first shard's files, and publishes the result if there is one. Its last few bytes alone are a dictionary
 * too, and one that even tiny files gain by.
 */
export async function retrain(rig, sampleCount, keptBytes = Infinity) {
  const { sampler, trials } = rig.shards[0].storage;
  const { storageId } = rig.table;
  const { diskBytes } = sampler.sizeOf(storageId);
  const samples = [];
  for (let part = 0; part < sampleCount; part++) {
    const blocks = await sampler.read(storageId, Math.floor((part * diskBytes) / sampleCount), 1, 4096);
    samples.push(...blocks.map(({ bytes }) => bytes));
  }
  const bytes = (await trials.train(samples))?.slice(-keptBytes);
  if (!bytes) return;
  const dictionary = { id: dictionaryIdOf(bytes), data: bytes.toBase64(), trainedAtMs: 0, origin: "" };
  rig.change({ kind: "put-dictionary", keyspace: "ks", name: "t", dictionary });
}

export function codecsWithStoredDictionary(rig) {
  return rig.shards
    .flatMap(({ storage }) => storage.maintenance.describeFiles(undefined))
    .flatMap(({ properties }) => (properties.dictionaryBytes ? properties.compression.compressor : []));
}
