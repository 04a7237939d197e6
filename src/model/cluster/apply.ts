/** How a command makes the next version of the metadata. Every shard does this, and all must get the same result. */
import { assert } from "../errors.ts";
import { Table, type TableDefinition } from "../schema/table.ts";
import type { Keyspace, Metadata, MetadataChange, MetadataCommand, Placement } from "./metadata.ts";
import { TabletMap } from "./tablet-map.ts";

export const emptyMetadata: Metadata = {
  clusterId: "",
  version: 0,
  schemaVersion: "00000000-0000-4000-8000-000000000000",
  nodes: new Map(),
  keyspaces: new Map(),
  placements: new Map(),
  dictionaries: new Map(),
  nextStorageId: 1,
  features: [],
  lastCommands: new Map(),
};

const changesOutsideSchema: readonly MetadataChange["kind"][] = [
  "put-node",
  "enable-features",
  "truncate-table",
  "place-table",
  "put-dictionary",
];

/** Gives the metadata itself if the command is empty or for another version. Throws on a change that cannot apply. */
export function applyCommand(metadata: Metadata, command: MetadataCommand): Metadata {
  return advance(metadata, command, new Set());
}

/** The same as applying each in turn. Nobody sees the versions in between, so a map is copied once for all. */
export function replayCommands(metadata: Metadata, commands: readonly MetadataCommand[]): Metadata {
  const copies = new Set();
  return commands.reduce((current, command) => advance(current, command, copies), metadata);
}

function advance(metadata: Metadata, command: MetadataCommand, copies: Set<unknown>): Metadata {
  const { baseVersion, id, proposer, changes } = command;
  if (baseVersion !== metadata.version || changes.length === 0) return metadata;
  const draft = new Draft(metadata, copies);
  for (const change of changes) draft.apply(change);
  const { nodes, keyspaces, placements, dictionaries, nextStorageId, features } = draft;
  const keepsSchema = changes.every(({ kind }) => changesOutsideSchema.includes(kind));
  const schemaVersion = keepsSchema ? metadata.schemaVersion : id;
  const lastCommands = new Map(metadata.lastCommands).set(proposer, id);
  const changed = { schemaVersion, nodes, keyspaces, placements, dictionaries, nextStorageId, features, lastCommands };
  return { clusterId: metadata.clusterId, version: baseVersion + 1, ...changed };
}

/** The next version in the making. A map is copied the first time it changes, so the old version never does. */
class Draft {
  nodes: Metadata["nodes"];
  keyspaces: Metadata["keyspaces"];
  placements: Metadata["placements"];
  dictionaries: Metadata["dictionaries"];
  nextStorageId: number;
  features: Metadata["features"];
  /** The maps that no published version holds. */
  readonly #copies: Set<unknown>;
  readonly #version: number;

  constructor(base: Metadata, copies: Set<unknown>) {
    this.#copies = copies;
    this.#version = base.version + 1;
    this.nodes = base.nodes;
    this.keyspaces = base.keyspaces;
    this.placements = base.placements;
    this.dictionaries = base.dictionaries;
    this.nextStorageId = base.nextStorageId;
    this.features = base.features;
  }

  apply(change: MetadataChange): void {
    switch (change.kind) {
      case "put-node":
        this.nodes = this.#set(this.nodes, change.node.host, change.node);
        break;
      case "enable-features":
        this.features = [...this.features, ...change.features];
        break;
      case "put-keyspace": {
        const existing = this.keyspaces.get(change.keyspace.name);
        this.#putKeyspace({ tables: new Map(), types: new Map(), ...existing, definition: change.keyspace });
        break;
      }
      case "drop-keyspace":
        for (const table of this.#keyspace(change.name).tables.values()) this.#drop(table);
        this.keyspaces = this.#set(this.keyspaces, change.name, undefined);
        break;
      case "put-type":
      case "drop-type": {
        const type = change.kind === "put-type" ? change.type : undefined;
        const named = change.kind === "put-type" ? change.type : change;
        const keyspace = this.#keyspace(named.keyspace);
        this.#putKeyspace({ ...keyspace, types: this.#set(keyspace.types, named.name, type) });
        break;
      }
      case "create-table":
        assert(!this.#keyspace(change.table.keyspace).tables.has(change.table.name), "a table is created once");
        this.#place(new Table(change.table, this.nextStorageId++), new TabletMap(change.tablets));
        break;
      case "alter-table": {
        const { table, tablets, sinceVersion } = this.#placement(change.table);
        this.#place(new Table(change.table, table.storageId), tablets, sinceVersion);
        break;
      }
      case "truncate-table": {
        const { table, tablets } = this.#placement(change);
        this.#unplace(table);
        this.#place(new Table(table.definition, this.nextStorageId++), tablets);
        break;
      }
      case "place-table":
        this.#place(this.#placement(change).table, new TabletMap(change.tablets));
        break;
      case "drop-table":
        this.#drop(this.#placement(change).table);
        this.#putTable(change, undefined);
        break;
      case "put-dictionary":
        this.dictionaries = this.#set(
          this.dictionaries,
          this.#placement(change).table.definition.id,
          change.dictionary,
        );
        break;
      default:
        throw new Error(`Unknown change of metadata: ${JSON.stringify(change satisfies never)}`);
    }
  }

  #keyspace(name: string): Keyspace {
    const keyspace = this.keyspaces.get(name);
    assert(keyspace, "a change names a keyspace that exists");
    return keyspace;
  }

  #placement({ keyspace, name }: TableName): Placement {
    const table = this.#keyspace(keyspace).tables.get(name);
    const placement = table && this.placements.get(table.storageId);
    assert(placement, "a change names a table that exists");
    return placement;
  }

  #place(table: Table, tablets: TabletMap, sinceVersion = this.#version): void {
    this.placements = this.#set(this.placements, table.storageId, { table, tablets, sinceVersion });
    this.#putTable(table, table);
  }

  #unplace(table: Table): void {
    this.placements = this.#set(this.placements, table.storageId, undefined);
  }

  #drop(table: Table): void {
    this.#unplace(table);
    this.dictionaries = this.#set(this.dictionaries, table.definition.id, undefined);
  }

  #putTable(named: TableName, table: Table | undefined): void {
    const keyspace = this.#keyspace(named.keyspace);
    if (keyspace.tables.get(named.name) === table) return;
    this.#putKeyspace({ ...keyspace, tables: this.#set(keyspace.tables, named.name, table) });
  }

  #putKeyspace(keyspace: Keyspace): void {
    this.keyspaces = this.#set(this.keyspaces, keyspace.definition.name, keyspace);
  }

  /** Undefined removes the key. */
  #set<Key, Value>(map: ReadonlyMap<Key, Value>, key: Key, value: Value | undefined): Map<Key, Value> {
    const copy = this.#copies.has(map) ? (map as Map<Key, Value>) : new Map(map);
    this.#copies.add(copy);
    if (value === undefined) copy.delete(key);
    else copy.set(key, value);
    return copy;
  }
}

type TableName = Pick<TableDefinition, "keyspace" | "name">;
