/** Plans CREATE, ALTER and DROP KEYSPACE. */
import { replicaPools } from "../../cluster/placement/replica-pools.ts";
import type { Keyspace, KeyspaceDefinition, Metadata, MetadataChange } from "../../model/cluster/metadata.ts";
import { configurationError, DatabaseError, invalid } from "../../model/errors.ts";
import type {
  AlterKeyspaceStatement,
  CreateKeyspaceStatement,
  DropKeyspaceStatement,
} from "../syntax/ast/schema-statements.ts";
import { checkName } from "./limits.ts";
import { defineKeyspace } from "./options/keyspace-properties.ts";
import type { Planning } from "./planning.ts";

/** The peers keep their own data under these names, and tools treat them accordingly. */
const reservedNames = /^system_(auth|distributed|distributed_everywhere|traces|views)$/;

export function planCreateKeyspace(statement: CreateKeyspaceStatement, planning: Planning): MetadataChange[] {
  const name = statement.keyspace;
  checkName("Keyspace", name);
  if (reservedNames.test(name)) throw invalid(`The keyspace name ${name} is reserved`);
  const keyspace = defineKeyspace(planning, statement.properties, undefined);
  if (!planning.findKeyspace()) return [{ kind: "put-keyspace", keyspace }];
  if (statement.ifNotExists) return [];
  throw new DatabaseError({ kind: "already-exists", keyspace: name, table: "" }, `Keyspace ${name} already exists`);
}

export function planAlterKeyspace(statement: AlterKeyspaceStatement, planning: Planning): MetadataChange[] {
  if (statement.ifExists && !planning.findKeyspace()) return [];
  const current = planning.keyspace();
  const keyspace = defineKeyspace(planning, statement.properties, current.definition);
  checkReplicasStay(planning.metadata, current, keyspace);
  return [{ kind: "put-keyspace", keyspace }];
}

/** Nothing streams data to new replicas, so existing tables must already lie where the new replication wants them. */
function checkReplicasStay(metadata: Metadata, current: Keyspace, altered: KeyspaceDefinition): void {
  if (current.tables.size === 0) return;
  const layoutOf = ({ replication }: KeyspaceDefinition) =>
    new Set(
      replicaPools(metadata, replication).map(({ nodes, copies }) => `${copies} of ${nodes.map((node) => node.host)}`),
    );
  if (layoutOf(altered).symmetricDifference(layoutOf(current.definition)).size === 0) return;
  throw invalid(`Adding or removing replicas of the existing tables of ${altered.name} is not supported`);
}

export function planDropKeyspace(
  { keyspace: name, ifExists }: DropKeyspaceStatement,
  planning: Planning,
): MetadataChange[] {
  if (planning.findKeyspace()) return [{ kind: "drop-keyspace", name }];
  if (ifExists) return [];
  throw configurationError(`Cannot drop non existing keyspace '${name}'`);
}
