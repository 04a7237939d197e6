/** Prepares DESCRIBE. Its rows are in the shapes that `cqlsh` prints, and always of the schema at execution. */
import { readInt32, spanOf } from "../../model/byte-span.ts";
import { invalid, protocolError } from "../../model/errors.ts";
import { quoteIdentifier } from "../../model/identifier.ts";
import { packTuple } from "../../model/types/composites.ts";
import { type CqlType, types } from "../../model/types/cql-type.ts";
import { decodeText, encodeInt, encodeText } from "../../model/types/scalars.ts";
import { mapOf } from "../../model/types/type-relations.ts";
import type { QueryContext } from "../context.ts";
import { requireKeyspace, type Scope } from "../prepare/scope.ts";
import type { Request } from "../request.ts";
import type { ColumnSpec } from "../result.ts";
import type { Statement } from "../statement.ts";
import type { DescribeStatement } from "../syntax/ast/statement.ts";
import { partitionerName } from "../system-tables/cluster-tables.ts";
import { textList } from "../system-tables/column-types.ts";
import { encodePlainValue, type PlainValue } from "../system-tables/plain-value.ts";
import { addressOf, ringRanges } from "../system-tables/token-ring.ts";
import { findDescriptions, type SchemaTarget } from "./descriptions.ts";

const { text } = types;

interface DescribedPage {
  readonly rows: readonly (readonly PlainValue[])[];
  readonly pagingState?: Uint8Array | undefined;
}

export function prepareDescribe({ target, withInternals }: DescribeStatement, scope: Scope): Statement {
  return target.kind === "cluster" ? prepareCluster(scope) : prepareSchema(target, withInternals, scope);
}

function prepareSchema(target: SchemaTarget, withInternals: boolean, { context, defaultKeyspace }: Scope): Statement {
  const namesOnly = target.kind === "listing";
  const columns = { keyspace_name: text, type: text, name: text, ...(namesOnly ? {} : { create_statement: text }) };
  return statementOf(columns, ({ pageSize, pagingState }) => {
    const metadata = context.metadata.current;
    const first = pagingState ? parsePagingState(pagingState, metadata.schemaVersion) : 0;
    const descriptions = findDescriptions(target, metadata, defaultKeyspace);
    const end = pageSize > 0 ? first + pageSize : descriptions.length;
    return {
      rows: descriptions.slice(first, end).map(({ keyspace, type, name, write }) => {
        const names = [quoteIdentifier(keyspace), type, quoteIdentifier(name)];
        return namesOnly ? names : [...names, write(withInternals)];
      }),
      pagingState:
        end < descriptions.length ? Buffer.concat([encodeInt(end), encodeText(metadata.schemaVersion)]) : undefined,
    };
  });
}

/** A paging state is the number of rows given so far, then the schema version in which they were counted. */
function parsePagingState(state: Uint8Array, schemaVersion: string): number {
  if (state.length !== 4 + schemaVersion.length || readInt32(state, 0) < 0) throw protocolError("Invalid paging state");
  if (decodeText(state.subarray(4)) === schemaVersion) return readInt32(state, 0);
  throw invalid("The schema has changed since the previous page of the DESCRIBE statement result");
}

function prepareCluster({ context, metadata, defaultKeyspace = "" }: Scope): Statement {
  const columns = { cluster: text, partitioner: text, snitch: text };
  // Like the peers' default snitch, a node takes its datacenter and rack from its own configuration.
  const row = [context.node.clusterName, partitionerName, "org.apache.cassandra.locator.GossipingPropertyFileSnitch"];
  const followsRing = metadata.keyspaces.get(defaultKeyspace)?.definition.initialTablets === null;
  if (!followsRing) return statementOf(columns, () => ({ rows: [row] }));
  return statementOf({ ...columns, range_ownership: mapOf(text, textList, true) }, () => ({
    rows: [[...row, rangeOwnership(context, defaultKeyspace)]],
  }));
}

function rangeOwnership(context: QueryContext, keyspaceName: string): PlainValue {
  const metadata = context.metadata.current;
  const ranges = ringRanges(metadata, requireKeyspace(metadata, keyspaceName).definition);
  return Object.fromEntries(
    ranges.map(({ end, hosts }) => [end, hosts.flatMap((host) => addressOf(context, host) ?? [])]),
  );
}

function statementOf(
  columnTypes: Readonly<Record<string, CqlType>>,
  pageOf: (request: Request) => DescribedPage,
): Statement {
  const columns = Object.entries(columnTypes).map(
    ([name, type]): ColumnSpec => ({ keyspace: "system", table: "describe", name, type }),
  );
  return {
    variables: [],
    partitionKeyIndexes: [],
    resultColumns: columns,
    conditional: false,
    tables: [],
    execute(request, reply) {
      const { rows, pagingState } = pageOf(request);
      // Rows are laid out as the fields of a tuple are.
      const cells = rows.flatMap((row) =>
        columns.map(({ type }, index) => encodePlainValue(type, row[index] as PlainValue)),
      );
      reply.succeed({ kind: "rows", ...spanOf(packTuple(cells)), columns, rowCount: rows.length, pagingState });
    },
  };
}
