/**
 * What a schema statement is planned against. A plan is a function of this alone and changes nothing, because it runs
 * again whenever another change is committed first.
 */
import type { Keyspace, Metadata } from "../../model/cluster/metadata.ts";
import { invalid } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { CqlType } from "../../model/types/cql-type.ts";
import type { Env } from "../../platform/env.ts";
import { resolveType } from "../prepare/resolve-type.ts";
import { requireKeyspace, unknownTable } from "../prepare/scope.ts";
import type { TypeSyntax } from "../syntax/ast/names.ts";

export class Planning {
  readonly metadata: Metadata;
  /** The keyspace that the statement works in, whether or not it exists. */
  readonly keyspaceName: string;
  readonly env: Pick<Env, "clock" | "random">;
  /** For the client, if the change is committed. */
  readonly warnings: string[] = [];

  constructor(metadata: Metadata, keyspaceName: string, env: Pick<Env, "clock" | "random">) {
    this.metadata = metadata;
    this.keyspaceName = keyspaceName;
    this.env = env;
  }

  findKeyspace(): Keyspace | undefined {
    return this.metadata.keyspaces.get(this.keyspaceName);
  }

  keyspace(): Keyspace {
    return requireKeyspace(this.metadata, this.keyspaceName);
  }

  table(name: string): Table {
    const table = this.keyspace().tables.get(name);
    if (!table) throw unknownTable(name);
    return table;
  }

  resolveType(syntax: TypeSyntax): CqlType {
    const userType = (keyspace: string, name: string) => {
      const type = this.keyspace().types.get(name);
      if (!type) throw invalid(`Unknown type ${keyspace}.${name}`);
      return type;
    };
    return resolveType(syntax, { userType }, this.keyspaceName);
  }
}
