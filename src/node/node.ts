/**
 * A node as shard 0 sees it: the order in which it starts and stops. It is written against `Env`, so the same code
 * runs with a thread a shard, and with all shards in one thread under simulation.
 */
import type { Group0Observer } from "../cluster/group0/parts.ts";
import type { Messaging } from "../cluster/messaging/messaging.ts";
import type { AdminNode } from "../frontends/admin/admin-node.ts";
import type { AdminServer } from "../frontends/admin/server.ts";
import type { NativePorts } from "../frontends/native/server.ts";
import { messageOf } from "../model/errors.ts";
import type { Endpoint, Env } from "../platform/env.ts";
import type { Logger } from "../platform/logger.ts";
import type { ShardLinks } from "../platform/shard-link.ts";
import { removeLeftovers } from "../storage/leftovers.ts";
import { createClusterAdmin } from "./cluster-admin.ts";
import type { Configuration } from "./configuration/configuration.ts";
import { formatSize } from "./configuration/option-types.ts";
import { resolveLiveChange } from "./configuration/resolve.ts";
import { startDictionaryTraining } from "./dictionary-training.ts";
import { Lifecycle } from "./lifecycle.ts";
import { Membership } from "./membership.ts";
import type { Capacities, NodePlan } from "./node-plan.ts";
import { claimNativePorts, explainingListenFailure, formatEndpoint, resolveAddresses } from "./ports.ts";
import * as procedures from "./procedures.ts";
import { Shard, type ShardAssignment } from "./shard.ts";
import { storageSettingsOf } from "./storage-settings.ts";
import { version } from "./version.ts";
import { directoriesToLock, loadHostId, lockDirectory } from "./work-directory.ts";

/** What a node runs on. */
export interface Runtime {
  /** Shard 0's. */
  readonly env: Env;
  readonly engineModule: WebAssembly.Module;
  /** The shards after the first, each of which makes a `Shard` of the assignment. */
  readonly otherShards: {
    readonly links: ShardLinks;
    assign(assignment: ShardAssignment): void;
    stop(): Promise<void>;
  };
  /** HTTP lies outside `Env`, so a simulated node has no listener. */
  readonly serveAdmin?: (endpoint: Endpoint, node: AdminNode) => AdminServer;
  /** Ends a start that is waiting for other nodes. */
  readonly signal?: AbortSignal | undefined;
  readonly capacities?: Capacities;
  readonly observer?: Group0Observer;
}

export interface RunningNode {
  readonly plan: NodePlan;
  readonly firstShard: Shard;
  readonly admin: AdminNode;
  readonly apiPort: number | undefined;
  /** Answers the requests in flight, flushes, and lets go of everything, even if one of those steps fails. */
  stop(): Promise<void>;
}

/** A start that fails has let go of everything by the time it rejects. */
export async function startNode(runtime: Runtime, configuration: Configuration): Promise<RunningNode> {
  const life = new Lifecycle(runtime.signal);
  try {
    return await boot(runtime, configuration, life);
  } catch (error) {
    await life
      .end()
      .catch((failure) => runtime.env.log.warn("init", `Could not undo the start: ${messageOf(failure)}`));
    throw error;
  }
}

async function boot(runtime: Runtime, configuration: Configuration, life: Lifecycle): Promise<RunningNode> {
  const { env, otherShards, capacities = {} } = runtime;
  const { settings } = configuration;
  const startedAtMs = env.clock.nowMs();
  const addresses = await resolveAddresses(env.network, settings);
  for (const { noun, path } of directoriesToLock(settings)) {
    const lock = await lockDirectory(env.disk, noun, path);
    life.atEnd(() => lock.release());
  }
  const plan = { configuration, addresses, startedAtMs, capacities, host: await loadHostId(env, settings) };

  const assignment = { plan, engineModule: runtime.engineModule };
  otherShards.assign(assignment);
  life.atEnd(() => otherShards.stop());
  const firstShard = new Shard(env, 0, otherShards.links, assignment);
  const { messaging } = firstShard;
  life.atEnd(() => messaging.stop());
  procedures.updateConfiguration.serve(messaging, async ({ name, value }) => {
    await procedures.publishConfiguration.callEveryShard(messaging, resolveLiveChange(name, value));
  });

  const { metadata } = firstShard;
  life.atEnd(() => stepAll(messaging, { name: "close" }));
  // A node that could not serve clients must not become a member first.
  await claimNativePorts(env.network, addresses.rpc, settings);
  const membership = await Membership.join({ env, plan, shard: firstShard, life, observer: runtime.observer });
  await stepAll(messaging, { name: "recover-storage" });
  await removeLeftovers(env, storageSettingsOf(settings), metadata.current);
  await stepAll(messaging, { name: "start-storage" });

  const admin = {
    ...adminOf(plan, firstShard, life),
    cluster: createClusterAdmin(env.clock, plan, firstShard, membership.group0),
    dictionaries: startDictionaryTraining(firstShard, life),
  };
  const listenForAdmin = () => runtime.serveAdmin?.({ address: addresses.api, port: settings.api_port }, admin);
  const api = await explainingListenFailure("api_port", addresses.api, settings.api_port, listenForAdmin);
  life.atEnd(() => api?.close());

  await membership.learnWhoIsAlive();
  const ports = await claimNativePorts(env.network, addresses.rpc, settings);
  life.atEnd(() => stepAll(messaging, { name: "drain" }));
  await stepAll(messaging, { name: "listen", ports });
  await membership.offerService(ports.port);
  life.state = "serving";
  announce(env.log, plan, firstShard.ports, membership.storagePort, api?.port);
  return { plan, firstShard, admin, apiPort: api?.port, stop: () => life.end() };
}

/** Waits for every shard even if one fails, so that none is still at work when the next step begins. */
async function stepAll(messaging: Messaging, step: procedures.Step): Promise<void> {
  const calls = Array.from({ length: messaging.shardCount }, (_, shard) =>
    procedures.stepShard.call(messaging, { host: messaging.self.host, shard }, step),
  );
  await Promise.allSettled(calls);
  await Promise.all(calls);
}

function adminOf(
  { host, configuration }: NodePlan,
  firstShard: Shard,
  life: Lifecycle,
): Omit<AdminNode, "cluster" | "dictionaries"> {
  const { messaging, metadata, maintenance, snapshots } = firstShard.parts.context;
  return {
    version,
    clusterName: configuration.settings.cluster_name,
    host,
    metadata,
    maintenance,
    snapshots,
    state: () => life.state,
    flush: async (storageIds) => void (await procedures.flush.callEveryShard(messaging, storageIds)),
    compact: async (storageIds) => void (await procedures.compact.callEveryShard(messaging, storageIds)),
  };
}

/** All at the end, so that a start that fails prints its one line and nothing else. */
function announce(
  log: Logger,
  { configuration, host, addresses }: NodePlan,
  ports: NativePorts,
  storagePort: number,
  apiPort?: number,
): void {
  const { smp, memory, workdir } = configuration.settings;
  const shardAware = ports.shardAwarePort ? `, shard-aware on port ${ports.shardAwarePort}` : "";
  for (const notice of configuration.notices) log.info("init", notice);
  log.info("init", `Node ${host} runs with --smp ${smp} --memory ${formatSize(memory)} --workdir ${workdir}`);
  log.info("init", `Serving other nodes on ${formatEndpoint(addresses.listen, storagePort)}`);
  if (apiPort) log.info("init", `Serving the REST API on http://${formatEndpoint(addresses.api, apiPort)}`);
  log.info("init", `Serving CQL clients on ${formatEndpoint(addresses.rpc, ports.port)}${shardAware}`);
  log.info("init", `Messina version ${version} initialization completed.`);
}
