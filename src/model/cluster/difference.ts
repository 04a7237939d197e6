/** Describes a jump to a snapshot as changes, since listeners must hear of drops and truncations however they came. */
import type { Table } from "../schema/table.ts";
import type { Keyspace, Metadata, MetadataChange, Placement } from "./metadata.ts";

/** Compares by identity, so `after` must share with `before` whatever did not change. */
export function changesBetween(before: Metadata, after: Metadata): MetadataChange[] {
  const changes: MetadataChange[] = [];
  for (const node of after.nodes.values()) {
    if (before.nodes.get(node.host) !== node) changes.push({ kind: "put-node", node });
  }
  const features = after.features.filter((feature) => !before.features.includes(feature));
  if (features.length > 0) changes.push({ kind: "enable-features", features });
  for (const [name, old] of before.keyspaces) changes.push(...drops(old, after.keyspaces.get(name)));
  for (const [name, { definition, types, tables }] of after.keyspaces) {
    const old = before.keyspaces.get(name);
    if (old?.definition !== definition) changes.push({ kind: "put-keyspace", keyspace: definition });
    for (const type of types.values()) if (old?.types.get(type.name) !== type) changes.push({ kind: "put-type", type });
    for (const table of tables.values()) {
      const earlier = sameTableIn(old, table);
      const placement = after.placements.get(table.storageId) as Placement;
      changes.push(...tableChanges(earlier && before.placements.get(earlier.storageId), placement));
      const dictionary = after.dictionaries.get(table.definition.id);
      if (dictionary && dictionary.id !== before.dictionaries.get(table.definition.id)?.id) {
        changes.push({ kind: "put-dictionary", keyspace: name, name: table.name, dictionary });
      }
    }
  }
  return changes;
}

function drops(old: Keyspace, now: Keyspace | undefined): MetadataChange[] {
  const keyspace = old.definition.name;
  if (!now) return [{ kind: "drop-keyspace", name: keyspace }];
  const tables = [...old.tables.values()].filter((table) => !sameTableIn(now, table));
  const types = [...old.types.values()].filter(({ name }) => !now.types.has(name));
  return [
    ...tables.map(({ name }): MetadataChange => ({ kind: "drop-table", keyspace, name })),
    ...types.map(({ name }): MetadataChange => ({ kind: "drop-type", keyspace, name })),
  ];
}

/** A table that was dropped and created again has the name of the old one, and not its id. */
function sameTableIn(keyspace: Keyspace | undefined, { name, definition }: Table): Table | undefined {
  const table = keyspace?.tables.get(name);
  return table?.definition.id === definition.id ? table : undefined;
}

function tableChanges(old: Placement | undefined, { table, tablets }: Placement): MetadataChange[] {
  const { keyspace, name, definition } = table;
  if (!old) return [{ kind: "create-table", table: definition, tablets: tablets.definition }];
  const changes: MetadataChange[] = [];
  // A truncated table is a new object throughout, so here identity only saves the comparison.
  const differ = (left: object, right: object) => left !== right && !Bun.deepEquals(left, right);
  if (old.table.storageId !== table.storageId) changes.push({ kind: "truncate-table", keyspace, name });
  if (differ(old.table.definition, definition)) changes.push({ kind: "alter-table", table: definition });
  if (differ(old.tablets.definition, tablets.definition)) {
    changes.push({ kind: "place-table", keyspace, name, tablets: tablets.definition });
  }
  return changes;
}
