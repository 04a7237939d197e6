/** Measures the size of the node's SSTables now and then, for gossip. A node without peers sets no timer. */
import { messageOf } from "../model/errors.ts";
import type { Env, Timer } from "../platform/env.ts";
import { shardStatistics } from "./procedures.ts";
import type { Shard } from "./shard.ts";

const intervalMs = 60_000;

export class LoadReporter {
  readonly #env: Env;
  readonly #shard: Shard;
  readonly #report: (bytes: number) => void;
  readonly #unwatch: () => void;
  #timer: Timer | undefined;

  constructor(env: Env, shard: Shard, report: (bytes: number) => void) {
    this.#env = env;
    this.#shard = shard;
    this.#report = report;
    this.#unwatch = shard.peers.watch(() => this.#start());
    if (shard.peers.all.size > 0) this.#start();
  }

  stop(): void {
    this.#unwatch();
    this.#timer?.cancel();
  }

  #start(): void {
    if (!this.#timer) this.#round();
  }

  #round(): void {
    this.#timer = this.#env.clock.after(intervalMs, () => this.#round());
    measureLoad(this.#shard).then(this.#report, (error) =>
      this.#env.log.warn("gossip", `Cannot measure the load: ${messageOf(error)}`),
    );
  }
}

export async function measureLoad({ messaging }: Shard): Promise<number> {
  const shards = await shardStatistics.callEveryShard(messaging, undefined);
  return shards.flatMap(({ tablets }) => tablets).reduce((sum, { diskBytes }) => sum + diskBytes, 0);
}
