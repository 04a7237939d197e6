/** Wires the parts of one shard together, and takes the steps that shard 0 asks of it. Every shard runs this code. */

import { PeerView } from "../cluster/gossip/peer-view.ts";
import { ShardMetadata } from "../cluster/group0/shard-metadata.ts";
import { Internode } from "../cluster/messaging/internode.ts";
import { ShardMessaging } from "../cluster/messaging/shard-messaging.ts";
import { ShardCoordinator } from "../coordinator/shard-coordinator.ts";
import { type NativePorts, NativeServer } from "../frontends/native/server.ts";
import { assert } from "../model/errors.ts";
import { TimeUuidSource } from "../model/uuid.ts";
import type { Env } from "../platform/env.ts";
import type { ShardLinks } from "../platform/shard-link.ts";
import type { QueryContext } from "../query/context.ts";
import { CqlProcessor } from "../query/cql-processor.ts";
import { describeTableWithTypes } from "../query/describe/descriptions.ts";
import { serveSampling } from "../services/dictionaries/sampling.ts";
import { NodeMaintenance } from "../services/maintenance/node-maintenance.ts";
import { Snapshots } from "../services/snapshots/snapshots.ts";
import { Engine } from "../storage/engine/engine.ts";
import { readTransient } from "../storage/engine/transient-read.ts";
import { Storage } from "../storage/storage.ts";
import { LiveConfiguration } from "./configuration/configuration.ts";
import { createInspector } from "./inspector.ts";
import { announceNodes } from "./node-events.ts";
import type { NodePlan } from "./node-plan.ts";
import * as procedures from "./procedures.ts";
import { storageSettingsOf } from "./storage-settings.ts";

/** What every shard of a node is given. It survives `postMessage`. */
export interface ShardAssignment {
  readonly plan: NodePlan;
  readonly engineModule: WebAssembly.Module;
}

/** The parts that exist once storage has recovered. */
export interface ShardParts {
  readonly context: QueryContext;
  readonly coordinator: ShardCoordinator;
  readonly storage: Storage;
  readonly processor: CqlProcessor;
  readonly server: NativeServer;
}

export class Shard {
  readonly messaging: ShardMessaging;
  readonly internode: Internode;
  readonly peers: PeerView;
  /** Empty until shard 0 has opened group 0. */
  readonly metadata: ShardMetadata;
  readonly #env: Env;
  readonly #assignment: ShardAssignment;
  readonly #configuration: LiveConfiguration;
  #parts: ShardParts | undefined;
  #ports: NativePorts;

  constructor(env: Env, shard: number, links: ShardLinks, assignment: ShardAssignment) {
    const { configuration, host } = assignment.plan;
    this.#env = env;
    this.#assignment = assignment;
    this.#configuration = new LiveConfiguration(configuration);
    this.#ports = { port: configuration.settings.native_transport_port, shardAwarePort: undefined };
    this.messaging = new ShardMessaging(env.clock, { host, shard }, links);
    const { cluster_name, dc, prefer_local } = configuration.settings;
    this.internode = new Internode(env, this.messaging, cluster_name);
    this.peers = new PeerView(this.messaging, this.internode, { datacenter: dc, preferLocal: prefer_local });
    this.metadata = new ShardMetadata(env, this.messaging);
    procedures.publishConfiguration.serve(this.messaging, (change) => this.#configuration.apply(change));
    procedures.stepShard.serve(this.messaging, (step) => this.#take(step));
  }

  get parts(): ShardParts {
    assert(this.#parts, "a shard's parts are used after its storage has recovered");
    return this.#parts;
  }

  /** Follows the changes made while the node runs. */
  get settings(): LiveConfiguration["settings"] {
    return this.#configuration.settings;
  }

  get ports(): NativePorts {
    return this.#ports;
  }

  async #take(step: procedures.Step): Promise<void> {
    switch (step.name) {
      case "recover-storage":
        return this.#recover();
      case "start-storage":
        await this.parts.storage.start();
        return this.parts.coordinator.start();
      case "listen":
        return this.#listen(step.ports);
      // A start that fails may lead to these two from any step.
      case "drain":
        return this.#parts?.server.stop();
      case "close":
        this.#parts?.coordinator.stop();
        this.internode.stop();
        return this.#parts?.storage.stop();
    }
  }

  async #recover(): Promise<void> {
    const { messaging, metadata, peers } = this;
    const env = this.#env;
    const { settings } = this.#configuration;
    const { capacities } = this.#assignment.plan;
    const storageSettings = { ...storageSettingsOf(settings), ...capacities.storage };
    const engine = new Engine(
      this.#assignment.engineModule,
      storageSettings.memoryBytes,
      capacities.engineHeadroomBytes,
    );
    const { builders } = engine;
    const storage = await Storage.open({ env, settings: storageSettings, engine, metadata, self: messaging.self });
    const coordinator = new ShardCoordinator({ env, settings, metadata, messaging, liveness: peers, storage, engine });
    const maintenance = new NodeMaintenance(messaging, metadata, storage);
    const { dataDirectory } = storageSettings;
    const context: QueryContext = {
      env,
      settings,
      metadata,
      messaging,
      peers,
      builders,
      coordinator,
      node: createInspector(this.#assignment.plan, this.#configuration, messaging, () => this.#ports),
      maintenance,
      snapshots: new Snapshots(
        {
          env,
          host: messaging.self.host,
          dataDirectory,
          metadata,
          liveness: peers,
          maintenance,
          describe: describeTableWithTypes,
        },
        messaging,
      ),
      timeUuids: new TimeUuidSource(env.random),
      readTransient: (mutations, command) => readTransient(engine, mutations, command),
    };
    const processor = new CqlProcessor(context);
    const broadcastAddress = this.#assignment.plan.addresses.broadcast;
    const server = new NativeServer({ env, processor, metadata, messaging, broadcastAddress });
    announceNodes(peers, metadata, (events) => server.announce(events));
    this.#parts = { context, coordinator, storage, processor, server };

    procedures.flush.serve(messaging, (storageIds) => storage.flush(storageIds));
    procedures.compact.serve(messaging, (storageIds) => storage.compact(storageIds));
    procedures.shardStatistics.serve(messaging, () => storage.statistics());
    serveSampling(messaging, storage.sampler);
    procedures.hintClock.serve(messaging, () => coordinator.nextTimestamp());
    procedures.hasDeliveredHints.serve(messaging, ({ before, targets }) =>
      coordinator.hasDeliveredHints(before, targets.length > 0 ? targets : undefined),
    );
    procedures.listClients.serve(messaging, () => server.clients());
  }

  async #listen(ports: NativePorts): Promise<void> {
    // A connection may be handed over from another shard before this one listens.
    this.#ports = ports;
    this.#ports = await this.parts.server.start({ address: this.#assignment.plan.addresses.rpc, ...ports });
  }
}
