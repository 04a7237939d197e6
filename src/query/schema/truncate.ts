/** TRUNCATE is one change of metadata: the table takes a new storage id, and storage discards the old one's data. */
import { requireAlive } from "../../cluster/liveness.ts";
import type { Metadata, MetadataPlan } from "../../model/cluster/metadata.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { deliver } from "../../model/completion.ts";
import { DatabaseError } from "../../model/errors.ts";
import { ExpressionPreparer } from "../expression/preparer.ts";
import { Variables } from "../expression/variables.ts";
import type { Scope } from "../prepare/scope.ts";
import { applyTimeout, prepareTimeout } from "../prepare/timeout.ts";
import type { Request } from "../request.ts";
import { voidResult } from "../result.ts";
import type { Statement } from "../statement.ts";
import type { TruncateStatement } from "../syntax/ast/schema-statements.ts";
import { Planning } from "./planning.ts";

export function prepareTruncate(statement: TruncateStatement, scope: Scope): Statement {
  const { table } = scope.table(statement.table);
  const { keyspace, name } = table;
  const { env, metadata: store, peers, settings, snapshots } = scope.context;
  const variables = new Variables();
  const timeout =
    statement.timeout && prepareTimeout(statement.timeout, new ExpressionPreparer(scope, table, variables));

  /** The timeout bounds the wait for other changes, so a TRUNCATE that times out has removed nothing. */
  async function truncate(request: Request) {
    if (timeout) applyTimeout(timeout, request.values, request);
    const deadlineMs = env.clock.monotonicMs() + (request.timeoutMs ?? Infinity);
    const current = store.current.keyspaces.get(keyspace)?.tables.get(name);
    // Asked again when the change is made, but a client that retries must not leave a snapshot each time.
    requireAlive(peers, holdersOf(store.current, keyspace, name));
    if (settings.auto_snapshot && current) await snapshots.beforeRemoval("truncate", [current]);
    const plan: MetadataPlan = (metadata) => {
      new Planning(metadata, keyspace, env).table(name);
      if (env.clock.monotonicMs() < deadlineMs) return [{ kind: "truncate-table", keyspace, name }];
      throw new DatabaseError({ kind: "no-answer" }, `Truncating ${keyspace}.${name} timed out, and removed nothing`);
    };
    await store.change(plan, { mustReach: (metadata) => holdersOf(metadata, keyspace, name) });
    return voidResult;
  }

  return {
    variables: variables.specs(),
    partitionKeyIndexes: [],
    resultColumns: [],
    conditional: false,
    tables: [table],
    execute: (request, reply) => deliver(truncate(request), reply),
  };
}

/** A replica that missed the truncation would go on serving the old rows. */
function holdersOf(metadata: Metadata, keyspace: string, name: string): HostId[] {
  const table = metadata.keyspaces.get(keyspace)?.tables.get(name);
  const tablets = (table && metadata.placements.get(table.storageId)?.tablets.tablets) ?? [];
  return [...new Set(tablets.flatMap(({ replicas }) => replicas.map(({ host }) => host)))];
}
