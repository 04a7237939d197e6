/** Tells metadata changes in the terms of the native protocol's schema events. */
import type { Metadata, MetadataChange } from "../../model/cluster/metadata.ts";
import type { SchemaChange } from "../result.ts";

export function schemaChangesOf(
  current: Metadata,
  previous: Metadata,
  changes: readonly MetadataChange[],
): SchemaChange[] {
  return changes.flatMap((change) => eventsOf(change, current, previous));
}

function eventsOf(change: MetadataChange, current: Metadata, previous: Metadata): SchemaChange[] {
  switch (change.kind) {
    case "put-keyspace": {
      const keyspace = change.keyspace.name;
      return [{ change: previous.keyspaces.has(keyspace) ? "UPDATED" : "CREATED", target: "KEYSPACE", keyspace }];
    }
    case "drop-keyspace":
      return current.keyspaces.has(change.name) ? [] : keyspaceDropEvents(change.name, previous);
    case "put-type": {
      const { keyspace, name } = change.type;
      const existed = previous.keyspaces.get(keyspace)?.types.has(name);
      return [{ change: existed ? "UPDATED" : "CREATED", target: "TYPE", keyspace, name }];
    }
    case "drop-type":
      return [{ change: "DROPPED", target: "TYPE", keyspace: change.keyspace, name: change.name }];
    case "create-table":
    case "alter-table": {
      const { keyspace, name } = change.table;
      return [{ change: change.kind === "create-table" ? "CREATED" : "UPDATED", target: "TABLE", keyspace, name }];
    }
    case "drop-table":
      return [{ change: "DROPPED", target: "TABLE", keyspace: change.keyspace, name: change.name }];
    case "put-node":
    case "enable-features":
    case "place-table":
    case "put-dictionary":
    case "truncate-table":
      return [];
  }
}

/** Clients hear of a keyspace's contents first, as if they had been dropped one by one. */
function keyspaceDropEvents(keyspace: string, previous: Metadata): SchemaChange[] {
  const contents = previous.keyspaces.get(keyspace);
  const dropped = (target: "TABLE" | "TYPE", names: Iterable<string> = []) =>
    Array.from(names, (name): SchemaChange => ({ change: "DROPPED", target, keyspace, name }));
  return [
    ...dropped("TABLE", contents?.tables.keys()),
    ...dropped("TYPE", contents?.types.keys()),
    { change: "DROPPED", target: "KEYSPACE", keyspace },
  ];
}
