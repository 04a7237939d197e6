/** What preparing one statement knows, and how its names resolve. */
import type { Keyspace, Metadata } from "../../model/cluster/metadata.ts";
import { invalid } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { UserType } from "../../model/types/cql-type.ts";
import type { QueryContext } from "../context.ts";
import { findVirtualTable, isSystemKeyspace } from "../system-tables/catalog.ts";
import type { VirtualTable } from "../system-tables/virtual-table.ts";

/** A table's or a user type's name as the statement wrote it. */
export interface ScopedName {
  readonly keyspace?: string | undefined;
  readonly name: string;
}

export interface ResolvedTable {
  readonly table: Table;
  /** Set if the rows are computed instead of stored. */
  readonly virtual: VirtualTable | undefined;
}

export class Scope {
  readonly context: QueryContext;
  readonly text: string;
  /** The keyspace of unqualified names. */
  readonly defaultKeyspace: string | undefined;
  readonly #namedTypes = new Set<UserType>();

  constructor(context: QueryContext, text: string, defaultKeyspace: string | undefined) {
    this.context = context;
    this.text = text;
    this.defaultKeyspace = defaultKeyspace;
  }

  /** Not a snapshot, which every cached plan that holds its scope would keep alive. */
  get metadata(): Metadata {
    return this.context.metadata.current;
  }

  /** The user types that `userType` has given out. Once the metadata replaces one, the statement is planned again. */
  get namedTypes(): readonly UserType[] {
    return [...this.#namedTypes];
  }

  /** The keyspace that a name stands in, whether or not it exists. */
  keyspaceName(written: string | undefined): string {
    const name = written ?? this.defaultKeyspace;
    if (name !== undefined) return name;
    throw invalid("No keyspace has been specified. USE a keyspace, or explicitly specify keyspace.tablename");
  }

  /** A stored table or a system table. */
  table(written: ScopedName): ResolvedTable {
    const keyspace = this.keyspaceName(written.keyspace);
    if (!isSystemKeyspace(keyspace)) return { table: this.#storedTable(keyspace, written.name), virtual: undefined };
    const virtual = findVirtualTable(keyspace, written.name);
    if (!virtual) throw unknownTable(written.name);
    return { table: virtual.table, virtual };
  }

  /** Pass the keyspace of the statement's table where the type's name has none. */
  userType(keyspace: string, name: string): UserType {
    const type = this.metadata.keyspaces.get(keyspace)?.types.get(name);
    if (!type) throw invalid(`Unknown type ${keyspace}.${name}`);
    this.#namedTypes.add(type);
    return type;
  }

  #storedTable(keyspace: string, name: string): Table {
    const table = requireKeyspace(this.metadata, keyspace).tables.get(name);
    if (!table) throw unknownTable(name);
    return table;
  }
}

export function requireKeyspace(metadata: Metadata, name: string): Keyspace {
  const keyspace = metadata.keyspaces.get(name);
  if (!keyspace) throw invalid(`Keyspace ${name} does not exist`);
  return keyspace;
}

export const unknownTable = (name: string) => invalid(`unconfigured table ${name}`);
