/** The node's part in its cluster, on shard 0: the storage port, gossip and group 0, from the first contact to the farewell. */
import { Gossip } from "../cluster/gossip/gossip.ts";
import type { NodeState } from "../cluster/gossip/node-state.ts";
import { Group0 } from "../cluster/group0/group0.ts";
import type { Group0Observer } from "../cluster/group0/parts.ts";
import type { Metadata } from "../model/cluster/metadata.ts";
import type { Env } from "../platform/env.ts";
import type { Lifecycle } from "./lifecycle.ts";
import { LoadReporter } from "./load-reporter.ts";
import { defineNode } from "./node-definition.ts";
import type { NodePlan } from "./node-plan.ts";
import { explainingListenFailure } from "./ports.ts";
import { resolveSeeds } from "./seeds.ts";
import type { Shard } from "./shard.ts";

interface Parts {
  readonly env: Env;
  readonly plan: NodePlan;
  readonly shard: Shard;
  readonly life: Lifecycle;
  readonly observer: Group0Observer | undefined;
}

export class Membership {
  readonly group0: Group0;
  readonly storagePort: number;
  readonly #parts: Parts;
  readonly #gossip: Gossip;
  #farewell: Promise<void> | undefined;

  /** Resolves once the metadata holds this node as it runs now. A new node waits for its seeds until it is stopped. */
  static async join(parts: Parts): Promise<Membership> {
    const { env, plan, shard, life, observer } = parts;
    const { settings } = plan.configuration;
    const { listen, broadcast } = plan.addresses;
    const { messaging, metadata, internode } = shard;
    const storagePort = await explainingListenFailure("storage_port", listen, settings.storage_port, () =>
      internode.listen({ address: listen, port: settings.storage_port }, broadcast),
    );
    const { workdir } = settings;
    const group0 = await Group0.open({
      env,
      messaging,
      liveness: shard.peers,
      metadata,
      workDirectory: workdir,
      observer,
    });
    life.atEnd(() => group0.stop());
    const definition = await defineNode(env, metadata, plan.host, settings);
    const seeds = await resolveSeeds(env, settings, metadata.current.nodes.has(plan.host));
    const state = stateAtStart(plan, storagePort, metadata.current);
    const gossip = await Gossip.start({ env, messaging, workdir, seeds, state });
    const membership = new Membership(parts, group0, gossip, storagePort);
    const self = { address: broadcast, port: storagePort };
    await life.interruptible(group0.join(definition, { self, seeds }));
    return membership;
  }

  private constructor(parts: Parts, group0: Group0, gossip: Gossip, storagePort: number) {
    this.group0 = group0;
    this.storagePort = storagePort;
    this.#parts = parts;
    this.#gossip = gossip;
    parts.shard.metadata.subscribe((current) => gossip.update(versionsOf(current)));
    parts.life.atEnd(() => this.#sayFarewell());
  }

  /** Without this, the first requests would find every other replica down. */
  learnWhoIsAlive(): Promise<void> {
    return this.#gossip.settled();
  }

  /** Resolves once the peers that answer know. They send requests here, and tell drivers to, until the node stops. */
  async offerService(rpcPort: number): Promise<void> {
    const { env, shard, life } = this.#parts;
    const load = new LoadReporter(env, shard, (loadBytes) => this.#gossip.update({ loadBytes }));
    life.atEnd(() => this.#sayFarewell());
    life.atEnd(() => load.stop());
    this.#gossip.update({ status: "serving", rpcPort });
    await this.#gossip.settled();
  }

  #sayFarewell(): Promise<void> {
    this.#farewell ??= this.#gossip.stop();
    return this.#farewell;
  }
}

function stateAtStart({ addresses, configuration }: NodePlan, storagePort: number, metadata: Metadata): NodeState {
  return {
    broadcastAddress: addresses.broadcast,
    privateAddress: addresses.listen,
    storagePort,
    rpcAddress: addresses.broadcastRpc,
    rpcPort: configuration.settings.native_transport_port,
    datacenter: configuration.settings.dc,
    status: "starting",
    loadBytes: 0,
    ...versionsOf(metadata),
  };
}

function versionsOf({ clusterId, version, schemaVersion }: Metadata) {
  return { clusterId, metadataVersion: version, schemaVersion };
}
