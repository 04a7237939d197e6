/**
 * All that the cluster agrees on, as one immutable, versioned value. Only a `MetadataCommand` from the group 0 log
 * makes the next version, which shares whatever the command left alone: unchanged objects keep their identity.
 */
import type { Table, TableDefinition } from "../schema/table.ts";
import type { UserType } from "../types/cql-type.ts";
import type { HostId, TabletDefinition, TabletMap } from "./tablet-map.ts";

export interface NodeDefinition {
  readonly host: HostId;
  readonly datacenter: string;
  readonly rack: string;
  readonly shardCount: number;
  /** Its places on the token ring, in decimal. */
  readonly tokens: readonly string[];
  /** The cluster features that it supports. */
  readonly features: readonly string[];
}

export type Replication =
  | { readonly strategy: "SimpleStrategy"; readonly factor: number }
  | { readonly strategy: "NetworkTopologyStrategy"; readonly factors: Readonly<Record<string, number>> };

export interface KeyspaceDefinition {
  readonly name: string;
  readonly replication: Replication;
  readonly durableWrites: boolean;
  /** The tablets that a new table starts with (0 leaves it to the balancer); null places data by the token ring. */
  readonly initialTablets: number | null;
}

export interface Keyspace {
  readonly definition: KeyspaceDefinition;
  readonly tables: ReadonlyMap<string, Table>;
  readonly types: ReadonlyMap<string, UserType>;
}

/** What the blocks of a table's new files are compressed with. */
export interface Dictionary {
  /** A hash of the bytes. */
  readonly id: string;
  /** In base 64. */
  readonly data: string;
  readonly trainedAtMs: number;
  /** The node whose data it was trained on. */
  readonly origin: HostId;
}

export interface Metadata {
  /** A UUID that the founder of the cluster drew. Empty until this node has founded or joined one. */
  readonly clusterId: string;
  /** The number of commands applied. */
  readonly version: number;
  /** A UUID that changes with keyspaces, tables and types. Drivers compare it between nodes. */
  readonly schemaVersion: string;
  readonly nodes: ReadonlyMap<HostId, NodeDefinition>;
  readonly keyspaces: ReadonlyMap<string, Keyspace>;
  /** By storage id. */
  readonly placements: ReadonlyMap<number, Placement>;
  /** By table id, so TRUNCATE keeps them. */
  readonly dictionaries: ReadonlyMap<string, Dictionary>;
  /** Every lower storage id has been given out, starting from 1. */
  readonly nextStorageId: number;
  /** The cluster features that are enabled. */
  readonly features: readonly string[];
  /** The id of each node's latest command that took effect, from which it learns an outcome that it missed. */
  readonly lastCommands: ReadonlyMap<HostId, string>;
}

export interface Placement {
  readonly table: Table;
  readonly tablets: TabletMap;
  /** The version of the metadata that brought this tablet map. Whoever routed by an older one may have it wrong. */
  readonly sinceVersion: number;
}

interface Named {
  readonly keyspace: string;
  readonly name: string;
}

/** Plain data that survives JSON. */
export type MetadataChange =
  | { readonly kind: "put-node"; readonly node: NodeDefinition }
  | { readonly kind: "enable-features"; readonly features: readonly string[] }
  | { readonly kind: "put-keyspace"; readonly keyspace: KeyspaceDefinition }
  | { readonly kind: "drop-keyspace"; readonly name: string }
  | { readonly kind: "put-type"; readonly type: UserType }
  | { readonly kind: "create-table"; readonly table: TableDefinition; readonly tablets: readonly TabletDefinition[] }
  | { readonly kind: "alter-table"; readonly table: TableDefinition }
  | ({ readonly kind: "drop-type" | "drop-table" | "truncate-table" } & Named)
  | ({ readonly kind: "put-dictionary"; readonly dictionary: Dictionary } & Named)
  | ({ readonly kind: "place-table"; readonly tablets: readonly TabletDefinition[] } & Named);

export interface MetadataCommand {
  /** The command has no effect on any other version, which serializes concurrent changes. */
  readonly baseVersion: number;
  /** A fresh UUID, which becomes the schema version if the command changes the schema. */
  readonly id: string;
  readonly proposer: HostId;
  readonly changes: readonly MetadataChange[];
}

export type MetadataListener = (current: Metadata, previous: Metadata, changes: readonly MetadataChange[]) => void;

export type MetadataPlan = (metadata: Metadata) => readonly MetadataChange[];

export interface ChangeOptions {
  /** The nodes that must have applied the change when it resolves. If one is down, it is refused as unavailable. */
  readonly mustReach?: (metadata: Metadata) => readonly HostId[];
}

/** A shard's view of the metadata. */
export interface MetadataStore {
  readonly current: Metadata;
  /** Listeners run in the order they subscribed, right after `current` moves. Gives the way to unsubscribe. */
  subscribe(listener: MetadataListener): () => void;
  /**
   * Commits what `plan` makes of the latest metadata, planning again if another change gets in first. Resolves with
   * the committed changes once they are durable, every shard has them, and the other live nodes have had a moment to
   * follow. The plan may throw, or return no change. Without a quorum this fails with `no-answer`.
   */
  change(plan: MetadataPlan, options?: ChangeOptions): Promise<readonly MetadataChange[]>;
}
