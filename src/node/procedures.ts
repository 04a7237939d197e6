/** What the shards of a node ask each other about the node itself. */
import { Procedure } from "../cluster/messaging/procedure.ts";
import { verbs } from "../cluster/messaging/verbs.ts";
import type { SyncPoint } from "../frontends/admin/admin-node.ts";
import type { NativePorts } from "../frontends/native/server.ts";
import type { ClientInfo } from "../query/system-tables/node-inspector.ts";
import type { ShardStatistics } from "../storage/statistics.ts";
import type { OptionChange } from "./configuration/configuration.ts";

/** The life of a shard, in order. Shard 0 lets every shard finish a step before any takes the next. */
export type Step =
  | { readonly name: "recover-storage" | "start-storage" }
  | { readonly name: "listen"; readonly ports: NativePorts }
  | { readonly name: "drain" | "close" };

export const stepShard = new Procedure<Step, void>(verbs.stepShard);

/** Served by shard 0, the only one that loads the option table. */
export const updateConfiguration = new Procedure<{ name: string; value: string }, void>(verbs.updateConfiguration);
export const publishConfiguration = new Procedure<OptionChange, void>(verbs.publishConfiguration);

/** These take storage ids, or none for every table. */
export const flush = new Procedure<number[] | undefined, void>(verbs.flush);
export const compact = new Procedure<number[] | undefined, void>(verbs.compact);

export const hintClock = new Procedure<undefined, number>(verbs.hintClock);
export const hasDeliveredHints = new Procedure<SyncPoint, boolean>(verbs.hasDeliveredHints);

export const listClients = new Procedure<undefined, ClientInfo[]>(verbs.listClients);
export const shardStatistics = new Procedure<undefined, ShardStatistics>(verbs.shardStatistics);
