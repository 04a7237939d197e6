/** A keyspace as `system_schema` and DESCRIBE show it, whether it is stored or one of the system's own. */
import type { Keyspace, Metadata, Replication } from "../../model/cluster/metadata.ts";
import type { DroppedColumn, Table } from "../../model/schema/table.ts";
import type { OptionMap } from "../../model/schema/table-options.ts";
import type { CqlType, UserType } from "../../model/types/cql-type.ts";
import { innerTypesOf, tupleOf } from "../../model/types/type-relations.ts";

export interface KeyspaceOutline {
  readonly name: string;
  readonly replication: OptionMap;
  readonly durableWrites: boolean;
  readonly initialTablets: number | null;
  readonly tables: ReadonlyMap<string, Table>;
  readonly types: ReadonlyMap<string, UserType>;
}

/** Finds the keyspace of a name, or all keyspaces if there is none. */
export type OutlineSource = (metadata: Metadata, name: string | undefined) => readonly KeyspaceOutline[];

const strategyPackage = "org.apache.cassandra.locator.";

export function outlineOfStored({ definition, tables, types }: Keyspace): KeyspaceOutline {
  return { ...definition, replication: replicationOptionsOf(definition.replication), tables, types };
}

export function outlineOfSystem(name: string, tables: readonly Table[]): KeyspaceOutline {
  return {
    name,
    replication: { class: `${strategyPackage}LocalStrategy` },
    durableWrites: true,
    initialTablets: null,
    tables: new Map(tables.map((table) => [table.name, table])),
    types: new Map(),
  };
}

function replicationOptionsOf(replication: Replication): OptionMap {
  const factors =
    replication.strategy === "SimpleStrategy" ? { replication_factor: replication.factor } : replication.factors;
  const options = Object.entries(factors).map(([name, factor]) => [name, String(factor)]);
  return { class: strategyPackage + replication.strategy, ...Object.fromEntries(options) };
}

/** The last column that was dropped under each name. Its user types may be gone, so tuples stand in for them. */
export function lastDropsOf({ definition }: Table): DroppedColumn[] {
  const byName = new Map(definition.droppedColumns.map((column) => [column.name, column]));
  return Array.from(byName.values(), (column) => ({ ...column, type: withoutUserTypes(column.type) }));
}

function withoutUserTypes(type: CqlType): CqlType {
  if (type.kind === "udt" || type.kind === "tuple") return tupleOf(innerTypesOf(type).map(withoutUserTypes));
  if (type.kind === "map") return { ...type, key: withoutUserTypes(type.key), value: withoutUserTypes(type.value) };
  return "element" in type ? { ...type, element: withoutUserTypes(type.element) } : type;
}

/** All that a map holds, or only what it has under the name. */
export function narrow<Value>(byName: ReadonlyMap<string, Value>, name: string | undefined): Value[] {
  if (name === undefined) return [...byName.values()];
  const value = byName.get(name);
  return value === undefined ? [] : [value];
}
