/** Prepares and evaluates single expressions, with no node around them. */

import { Table } from "../../../src/model/schema/table.ts";
import { defaultTableOptions } from "../../../src/model/schema/table-options.ts";
import { types } from "../../../src/model/types/cql-type.ts";
import { toJson } from "../../../src/model/types/json/to-json.ts";
import { formatType } from "../../../src/model/types/type-name.ts";
import { TimeUuidSource } from "../../../src/model/uuid.ts";
import { evaluate } from "../../../src/query/expression/evaluate.ts";
import { ExpressionPreparer } from "../../../src/query/expression/preparer.ts";
import { Variables } from "../../../src/query/expression/variables.ts";
import { resolveType } from "../../../src/query/prepare/resolve-type.ts";
import { Scope } from "../../../src/query/prepare/scope.ts";
import { nullLength, unsetLength } from "../../../src/query/request.ts";
import { parseStatement } from "../../../src/query/syntax/parser.ts";
import { SeededRandom } from "../../support/simulated-env/seeded-random.ts";

const fields = [
  { name: "x", type: types.int },
  { name: "y", type: types.text },
];
const point = { kind: "udt", keyspace: "ks", name: "point", fields, frozen: false };
const columns = [{ id: 3, name: "k", type: types.int, kind: "partition_key", descending: false }];
const table = new Table(
  { id: "", keyspace: "ks", name: "t", columns, droppedColumns: [], options: defaultTableOptions },
  1,
);

/** The clock stands at 2020-01-02T03:04:05.006Z. */
function newScope() {
  const random = new SeededRandom(1);
  const context = {
    env: { random, clock: { nowMs: () => 1577934245006 } },
    timeUuids: new TimeUuidSource(random),
    metadata: { current: { keyspaces: new Map([["ks", { types: new Map([["point", point]]) }]]) } },
  };
  return new Scope(context, "", "ks");
}

export function typeNamed(text) {
  return resolveType(parseStatement(`CREATE TABLE t (v ${text})`).statement.columns[0].type, newScope(), "ks");
}

/** As a selector; or, given a type, as the value of a column `v` of that type. */
export function prepare(text, type?) {
  const variables = new Variables();
  const preparer = new ExpressionPreparer(newScope(), table, variables);
  const syntax = parseStatement(`SELECT ${text} FROM t`).statement.selectors[0].expression;
  const expression = type ? preparer.prepare(syntax, { name: "v", type: typeNamed(type) }) : preparer.infer(syntax);
  return { expression, variables: variables.specs() };
}

/** Takes bytes, null, or undefined for an unset value. */
export function bind(...values) {
  let at = 0;
  const spans = values.flatMap((value) => {
    if (!value) return [0, value === null ? nullLength : unsetLength];
    at += value.length;
    return [at - value.length, value.length];
  });
  return { bytes: Buffer.concat(values.filter(Boolean)), spans, names: undefined };
}

/** The result's type and JSON, such as `int 2`. */
export function show(text, type?, values = bind()) {
  const { expression } = prepare(text, type);
  return `${formatType(expression.type)} ${toJson(expression.type, evaluate(expression, values))}`;
}
