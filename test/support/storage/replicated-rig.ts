/** Coordinators and storage of three one-shard nodes, joined by messaging whose losses the test dictates. */
import { lastTokenOfSlice } from "../../../src/cluster/placement/token-slices.ts";
import { ShardCoordinator } from "../../../src/coordinator/shard-coordinator.ts";
import { copyOf, spanOf } from "../../../src/model/byte-span.ts";
import { applyCommand, emptyMetadata } from "../../../src/model/cluster/apply.ts";
import { completed } from "../../../src/model/completion.ts";
import { keepPage } from "../../../src/model/data/read.ts";
import { noAnswer } from "../../../src/model/errors.ts";
import { sleep } from "../../../src/platform/waits.ts";
import { Engine } from "../../../src/storage/engine/engine.ts";
import { removeLeftovers } from "../../../src/storage/leftovers.ts";
import { Storage } from "../../../src/storage/storage.ts";
import { Simulation } from "../simulated-env/simulation.ts";
import { engineModule } from "./engine.ts";
import { access, defaultSettings } from "./rig.ts";

const tasksPerTurn = 64;
const hostOf = (index) => `00000000-0000-4000-8000-00000000000${index}`;

export class ReplicatedRig {
  /** Asked for each message between nodes: `lose` it, `hold` it for ever, or let it pass. */
  fate = (_from, _to, _verb) => undefined;
  /** The nodes that the others believe to be down. */
  down = new Set();
  settings = {
    read_request_timeout_in_ms: 60_000,
    write_request_timeout_in_ms: 2000,
    cas_contention_timeout_in_ms: 1000,
    hinted_handoff_enabled: false,
    max_hint_window_in_ms: 3_600_000,
    max_hints_size_in_mb: 1,
  };

  constructor(seed, definition, factor = 3) {
    this.simulation = new Simulation(seed);
    this.nodes = Array.from({ length: 3 }, (_, index) => {
      const listeners = new Set();
      const subscribe = (listener) => listeners.add(listener) && (() => listeners.delete(listener));
      return {
        host: hostOf(index),
        machine: this.simulation.addMachine(),
        listeners,
        metadata: { current: emptyMetadata, subscribe },
      };
    });
    const replicas = this.nodes.slice(0, factor).map(({ host }) => ({ host, shard: 0 }));
    const replication = { strategy: "SimpleStrategy", factor };
    this.change(this.nodes, [
      ...this.nodes.map(({ host }) => ({
        kind: "put-node",
        node: { host, datacenter: "dc", rack: "rack", shardCount: 1, tokens: [], features: [] },
      })),
      { kind: "put-keyspace", keyspace: { name: "ks", replication, durableWrites: true, initialTablets: 0 } },
      {
        kind: "create-table",
        table: definition,
        tablets: [0, 1].map((id) => ({ id, lastToken: String(lastTokenOfSlice(id, 2)), replicas })),
      },
    ]);
    /** The node that `write` and `read` go through, and at which levels. */
    this.via = this.nodes[0];
    this.writeLevel = "QUORUM";
    this.readLevel = "QUORUM";
  }

  get machine() {
    return this.via.machine;
  }

  get table() {
    return this.via.metadata.current.keyspaces.get("ks").tables.get("t");
  }

  get builders() {
    return this.via.engine.builders;
  }

  get nowSeconds() {
    return Math.floor(this.machine.env.clock.nowMs() / 1000);
  }

  run(work) {
    return this.simulation.run(work, undefined, tasksPerTurn);
  }

  wait(ms) {
    return this.run(sleep(this.machine.env.clock, ms));
  }

  change(nodes, changes) {
    for (const { metadata, listeners } of nodes) {
      const previous = metadata.current;
      metadata.current = applyCommand(previous, { baseVersion: previous.version, id: hostOf(0), changes });
      for (const listener of [...listeners]) listener(metadata.current, previous, changes);
    }
  }

  async start(nodes = this.nodes) {
    for (const node of nodes) {
      const { env } = node.machine;
      const { metadata } = node;
      const settings = { ...defaultSettings, commitLogSegmentBytes: 64 << 10, commitLogTotalBytes: 1 << 20 };
      const messaging = this.#messagingOf(node);
      const liveness = {
        isAlive: (host) => ![...this.down].some((other) => other.host === host),
        subscribe: () => () => {},
      };
      node.listeners.clear();
      node.engine = new Engine(engineModule, settings.memoryBytes);
      node.storage = await Storage.open({ env, settings, engine: node.engine, metadata, self: messaging.self });
      await removeLeftovers(env, settings, metadata.current);
      await node.storage.start();
      node.coordinator = new ShardCoordinator({ ...node, env, messaging, liveness, settings: this.settings });
      node.coordinator.start();
    }
  }

  write(mutation) {
    return completed((done) => this.via.coordinator.write(mutation, access(this.writeLevel), done));
  }

  read(command) {
    return completed((done) => this.via.coordinator.read(command, access(this.readLevel), done), keepPage);
  }

  #messagingOf(node) {
    const { clock } = node.machine.env;
    node.handlers = new Map();
    const send = (to, verb, request, timeoutMs, reply) => {
      const target = this.nodes.find(({ host }) => host === to.host);
      const fate = target === node ? undefined : this.fate(node, target, verb);
      const bytes = spanOf(copyOf(request));
      const { promise, resolve, reject } = Promise.withResolvers();
      const timer = clock.after(fate === "lose" ? 1 : timeoutMs, () => reject(noAnswer("no answer")));
      const back = (settle) => clock.after(this.simulation.random.fraction(), settle);
      const answer = {
        succeed: (span) => back(resolve.bind(null, spanOf(copyOf(span)))),
        fail: (error) => back(() => reject(error)),
      };
      const handle = () =>
        completed(
          (done) => target.handlers.get(verb)(bytes, done),
          (span) => spanOf(copyOf(span)),
        );
      if (!fate) target.machine.env.clock.after(0.5, () => handle().then(answer.succeed, answer.fail));
      promise
        .finally(() => timer.cancel())
        .then(
          (span) => reply.succeed(span),
          (error) => reply.fail(error),
        );
    };
    return {
      self: { host: node.host, shard: 0 },
      shardCount: 1,
      serve: (verb, handler) => node.handlers.set(verb, handler),
      send,
    };
  }
}
