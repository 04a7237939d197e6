/** Finds what a DESCRIBE names, in an order in which the statements can be run. */
import type { Metadata } from "../../model/cluster/metadata.ts";
import { invalid } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { CqlType, UserType } from "../../model/types/cql-type.ts";
import { innerTypesOf } from "../../model/types/type-relations.ts";
import type { QualifiedName } from "../syntax/ast/names.ts";
import type { DescribeTarget } from "../syntax/ast/statement.ts";
import { findOutlines, findVirtualOutlines, isSystemKeyspace } from "../system-tables/catalog.ts";
import type { KeyspaceOutline } from "../system-tables/keyspace-outline.ts";
import { createKeyspace, createTable, createType } from "./create-statements.ts";

export interface Description {
  readonly keyspace: string;
  readonly type: "keyspace" | "table" | "type";
  readonly name: string;
  /** Called only for the page that is asked for. */
  readonly write: (withInternals: boolean) => string;
}

export type SchemaTarget = Exclude<DescribeTarget, { kind: "cluster" }>;
type Target<Kind> = Extract<DescribeTarget, { kind: Kind }>;

export function findDescriptions(target: SchemaTarget, metadata: Metadata, used: string | undefined): Description[] {
  switch (target.kind) {
    case "schema":
      return sortedByName(findOutlines(metadata, undefined))
        .filter(({ name }) => target.full || !isSystemKeyspace(name))
        .flatMap(describeWhole);
    case "listing":
      return list(target.of, metadata, used);
    case "keyspace": {
      const keyspace = requireKeyspace(metadata, target.keyspace ?? used);
      return target.only ? [describeKeyspace(keyspace)] : describeWhole(keyspace);
    }
    case "element":
      return [findElement(target, requireKeyspace(metadata, target.name.keyspace ?? used))];
    case "any":
      return findAny(target.name, metadata, used);
  }
}

function list(of: Target<"listing">["of"], metadata: Metadata, used: string | undefined): Description[] {
  const everywhere = of === "keyspaces" || used === undefined;
  const keyspaces = everywhere ? sortedByName(outlines(metadata, undefined)) : [requireKeyspace(metadata, used)];
  switch (of) {
    case "keyspaces":
      return keyspaces.map(describeKeyspace);
    case "tables":
      return keyspaces.flatMap(({ tables }) => sortedByName(tables.values()).map(describeTable));
    case "types":
      return keyspaces.flatMap(({ types }) => sortedByName(types.values()).map(describeType));
    case "functions":
    case "aggregates":
      return [];
  }
}

const elementNouns = {
  table: "Table",
  type: "User defined type",
  index: "Index",
  view: "Materialized view",
  function: "Function",
  aggregate: "Aggregate",
};

function findElement({ of, name: { name } }: Target<"element">, keyspace: KeyspaceOutline): Description {
  const found = elementsNamed(keyspace, name).find(({ type }) => type === of);
  if (!found) throw invalid(`${elementNouns[of]} '${name}' not found in keyspace '${keyspace.name}'`);
  return found;
}

function findAny(
  { keyspace: written, name }: QualifiedName,
  metadata: Metadata,
  used: string | undefined,
): Description[] {
  const [named] = written === undefined ? outlines(metadata, name) : [];
  if (named) return describeWhole(named);
  if ((written ?? used) === undefined) throw invalid(`'${name}' not found in keyspaces`);
  const keyspace = requireKeyspace(metadata, written ?? used);
  const [found] = elementsNamed(keyspace, name);
  if (!found) throw invalid(`'${name}' not found in keyspace '${keyspace.name}'`);
  return [found];
}

function elementsNamed(keyspace: KeyspaceOutline, name: string): Description[] {
  const table = keyspace.tables.get(name);
  const type = keyspace.types.get(name);
  return [...(table ? [describeTable(table)] : []), ...(type ? [describeType(type)] : [])];
}

function outlines(metadata: Metadata, name: string | undefined): KeyspaceOutline[] {
  return [...findOutlines(metadata, name), ...findVirtualOutlines(metadata, name)];
}

function requireKeyspace(metadata: Metadata, name: string | undefined): KeyspaceOutline {
  if (name === undefined) throw invalid("No keyspace specified and no current keyspace");
  const [keyspace] = outlines(metadata, name);
  if (!keyspace) throw invalid(`'${name}' not found in keyspaces`);
  return keyspace;
}

function describeWhole(keyspace: KeyspaceOutline): Description[] {
  return [
    describeKeyspace(keyspace),
    ...inDependencyOrder(sortedByName(keyspace.types.values())).map(describeType),
    ...sortedByName(keyspace.tables.values()).map(describeTable),
  ];
}

/** The statements that recreate one table in an empty keyspace. */
export function describeTableWithTypes(table: Table): string {
  const { columns, droppedColumns } = table.definition;
  const types = inDependencyOrder([...columns, ...droppedColumns].map(({ type }) => type));
  return `${[...types.map(createType), createTable(table, true)].join("\n\n")}\n`;
}

/** The user types among and within these, each after those that it uses. */
function inDependencyOrder(types: readonly CqlType[]): UserType[] {
  const ordered = new Map<string, UserType>();
  const visit = (type: CqlType) => {
    if (type.kind === "udt" && ordered.has(type.name)) return;
    innerTypesOf(type).forEach(visit);
    if (type.kind === "udt") ordered.set(type.name, type);
  };
  types.forEach(visit);
  return [...ordered.values()];
}

function describeKeyspace(keyspace: KeyspaceOutline): Description {
  return { keyspace: keyspace.name, type: "keyspace", name: keyspace.name, write: () => createKeyspace(keyspace) };
}

function describeType(type: UserType): Description {
  return { keyspace: type.keyspace, type: "type", name: type.name, write: () => createType(type) };
}

function describeTable(table: Table): Description {
  return {
    keyspace: table.keyspace,
    type: "table",
    name: table.name,
    write: (withInternals) => createTable(table, withInternals),
  };
}

function sortedByName<Named extends { readonly name: string }>(items: Iterable<Named>): Named[] {
  return [...items].sort((left, right) => (left.name < right.name ? -1 : 1));
}
