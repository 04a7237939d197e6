/** Wires the training of compression dictionaries to shard 0. */
import { AutoTrainer } from "../services/dictionaries/auto-trainer.ts";
import { DictionaryService } from "../services/dictionaries/dictionary-service.ts";
import type { Lifecycle } from "./lifecycle.ts";
import type { Shard } from "./shard.ts";

export function startDictionaryTraining(
  { parts: { context, storage }, settings }: Shard,
  life: Lifecycle,
): DictionaryService {
  const { env, metadata, messaging } = context;
  const service = new DictionaryService({ env, metadata, messaging, trials: storage.trials });
  const autoTrainer = new AutoTrainer(env, metadata, service, settings);
  autoTrainer.start();
  life.atEnd(() => {
    autoTrainer.stop();
    return service.stop();
  });
  return service;
}
