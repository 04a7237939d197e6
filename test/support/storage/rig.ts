/** A node's storage and coordinators on a simulated machine, with metadata that the test holds and no crash loses. */
import { ShardMessaging } from "../../../src/cluster/messaging/shard-messaging.ts";
import { lastTokenOfSlice } from "../../../src/cluster/placement/token-slices.ts";
import { ShardCoordinator } from "../../../src/coordinator/shard-coordinator.ts";
import { applyCommand, emptyMetadata } from "../../../src/model/cluster/apply.ts";
import { completed } from "../../../src/model/completion.ts";
import { keepPage } from "../../../src/model/data/read.ts";
import { Engine } from "../../../src/storage/engine/engine.ts";
import { removeLeftovers } from "../../../src/storage/leftovers.ts";
import { Storage } from "../../../src/storage/storage.ts";
import { Simulation } from "../simulated-env/simulation.ts";
import { engineModule } from "./engine.ts";

const host = "00000000-0000-4000-8000-0000000000aa";
const timeouts = {
  read_request_timeout_in_ms: 60_000,
  write_request_timeout_in_ms: 60_000,
  cas_contention_timeout_in_ms: 60_000,
};
const liveness = { isAlive: () => true, subscribe: () => () => {} };

/** Tiny, so that the rare paths are common. */
export const defaultSettings = {
  dataDirectory: "/node/data",
  commitLogDirectory: "/node/commitlog",
  memoryBytes: 256 << 10,
  commitLogSync: "batch",
  commitLogSyncPeriodMs: 100,
  commitLogSegmentBytes: 4096,
  commitLogTotalBytes: 32 << 10,
  blockBytes: 256,
  largeData: { partitionBytes: 1e9, partitionRows: 1e5, rowBytes: 1e7, cellBytes: 1e6, collectionElements: 1e4 },
};

export function access(consistency = "ONE") {
  return { consistency, serialConsistency: "SERIAL", timeoutMs: undefined, misroutedTo: undefined };
}

export class StorageRig {
  shards = [];
  #listeners = new Set();
  metadata = {
    current: emptyMetadata,
    subscribe: (listener) => {
      this.#listeners.add(listener);
      return () => this.#listeners.delete(listener);
    },
  };

  constructor(seed, definition, { tabletCount = 1, ...settings } = {}) {
    this.simulation = new Simulation(seed);
    this.machine = this.simulation.addMachine();
    this.settings = { ...defaultSettings, ...settings };
    this.tabletCount = tabletCount;
    const replication = { strategy: "SimpleStrategy", factor: 1 };
    this.change(
      { kind: "put-node", node: { host, datacenter: "dc", rack: "rack", shardCount: 1, tokens: ["0"] } },
      { kind: "put-keyspace", keyspace: { name: "ks", replication, durableWrites: true, initialTablets: 0 } },
      { kind: "create-table", table: definition, tablets: this.#tablets(1) },
    );
  }

  get table() {
    return this.metadata.current.keyspaces.get("ks").tables.get("t");
  }

  get builders() {
    return this.shards[0].engine.builders;
  }

  get coordinator() {
    return this.shards[0].coordinator;
  }

  get nowSeconds() {
    return Math.floor(this.machine.env.clock.nowMs() / 1000);
  }

  run(work) {
    return this.simulation.run(work);
  }

  change(...changes) {
    const previous = this.metadata.current;
    this.metadata.current = applyCommand(previous, { baseVersion: previous.version, id: host, changes });
    for (const listener of [...this.#listeners]) listener(this.metadata.current, previous, changes);
  }

  async start(shardCount = 1) {
    const { env } = this.machine;
    const { metadata, settings } = this;
    this.#listeners.clear();
    this.change({ kind: "place-table", keyspace: "ks", name: "t", tablets: this.#tablets(shardCount) });
    const openShard = async (links, shard) => {
      const self = { host, shard };
      const engine = new Engine(engineModule, settings.memoryBytes);
      const storage = await Storage.open({ env, settings, engine, metadata, self });
      const messaging = new ShardMessaging(env.clock, self, links);
      return {
        engine,
        storage,
        coordinator: new ShardCoordinator({ env, metadata, messaging, liveness, storage, engine, settings: timeouts }),
      };
    };
    this.shards = await Promise.all(this.machine.shardLinks(shardCount).map(openShard));
    await removeLeftovers(env, settings, metadata.current);
    await this.#everywhere("start");
  }

  write(mutation) {
    return completed((done) => this.coordinator.write(mutation, access(), done));
  }

  read(command) {
    return completed((done) => this.coordinator.read(command, access(), done), keepPage);
  }

  flush() {
    return this.#everywhere("flush");
  }

  compact() {
    return this.#everywhere("compact");
  }

  stop() {
    return this.#everywhere("stop");
  }

  files(suffix) {
    return this.machine.files.paths().filter((path) => path.endsWith(suffix));
  }

  #everywhere(method) {
    return Promise.all(this.shards.map(({ storage }) => storage[method]()));
  }

  #tablets(shardCount) {
    return Array.from({ length: this.tabletCount }, (_, id) => {
      return {
        id,
        lastToken: String(lastTokenOfSlice(id, this.tabletCount)),
        replicas: [{ host, shard: id % shardCount }],
      };
    });
  }
}
