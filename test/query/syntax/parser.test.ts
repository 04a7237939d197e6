import { describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { DatabaseError } from "../../../src/model/errors.ts";
import { quoteIdentifier, quoteString } from "../../../src/model/identifier.ts";
import { maxMarkers, maxStatementCharacters, maxStatementTokens } from "../../../src/query/syntax/limits.ts";
import { parseStatement } from "../../../src/query/syntax/parser.ts";
import { damagedStatement, sampleStatements } from "./samples.ts";

const parse = (text) => parseStatement(text).statement;

function refusal(text) {
  try {
    parseStatement(text);
  } catch (error) {
    if (!(error instanceof DatabaseError)) throw error;
    return `${error.failure.kind}: ${error.message}`;
  }
  return "accepted";
}

/** Writes a tree with its structure spelled out, as in `(+ 1 (* 2 3))`. */
function show(node) {
  if (node === undefined || typeof node !== "object") return String(node ?? "_");
  if (Array.isArray(node)) return node.map(show).join(" ");
  const { kind, ...parts } = node;
  if (kind === "literal") return node.literal === "integer" ? node.text : `${node.literal}:${node.text}`;
  if (kind === "column" && node.name !== undefined) return node.name;
  if (kind === "native") return node.name;
  if ("keyspace" in node && kind === undefined) return [node.keyspace, node.name].filter(Boolean).join(".");
  const words = [node.operator === undefined ? kind : undefined, ...Object.values(parts).map(show)];
  return `(${words.filter(Boolean).join(" ")})`;
}

const term = (text) => show(parse(`INSERT INTO t (a) VALUES (${text})`).values[0]);
const selector = (text) => show(parse(`SELECT ${text} FROM t`).selectors[0].expression);

describe("expressions", () => {
  test.each([
    ["'it''s'", "string:it's"],
    ["$$a 'b' $ c$$", "string:a 'b' $ c"],
    ["-9223372036854775808", "-9223372036854775808"],
    ["1.", "float:1."],
    ["-1.5E-3", "float:-1.5E-3"],
    ["1e3", "float:1e3"],
    ["-nan", "float:NaN"],
    ["- INFINITY", "float:-Infinity"],
    ["TRUE", "boolean:true"],
    ["0xAb", "hex:0xAb"],
    ["0x", "hex:0x"],
    ["-1y2mo3ms4µs", "duration:-1y2mo3ms4µs"],
    ["P1Y2DT3H", "duration:P1Y2DT3H"],
    ["P0001-02-03T04:05:06", "duration:P0001-02-03T04:05:06"],
    ["123e4567-e89b-12d3-a456-426614174000", "uuid:123e4567-e89b-12d3-a456-426614174000"],
    ["abcdef01-e89b-12d3-a456-426614174000", "uuid:abcdef01-e89b-12d3-a456-426614174000"],
    ["1 /* a */ + -- b\n 2 // c\n", "(+ 1 2)"],
    ["1 -2 - 3 * 4 % 5", "(- (- 1 2) (% (* 3 4) 5))"],
    ["-(1 + 2) * ((3))", "(* (negation (+ 1 2)) 3)"],
    ["(1)", "(tuple 1)"],
    ["{}", "(set)"],
    ["{:a}", "(set (marker 0 a))"],
    ["{1:2, ?::b}", "(map (1 2) ((marker 0 _) (marker 1 b)))"],
    ['{a:1, "B":null}', "(user-type (a 1) (B (null)))"],
    ["(blob)(int)-1", "(type-hint blob (type-hint int -1))"],
    ["(ks.point){x: 1}", "(type-hint (user ks.point) (user-type (x 1)))"],
    ["(frozen<list<varchar>>)[]", "(type-hint (frozen (list text)) (list))"],
    ["(system.now())", "(tuple (call system.now))"],
    ["CAST(1 AS text)", "(cast text 1)"],
  ])("the term %s", (text, tree) => expect(term(text)).toBe(tree));

  test.each([
    ['"A""b"', 'A"b'],
    ["P", "p"],
    ["a.b.c", "(field (field a b) c)"],
    ["a.b(c)", "(call a.b c)"],
    ["m['k'][1..2]", "(slice (element m string:k) 1 2)"],
    ["s[..1]", "(slice s _ 1)"],
    ["(a) - 1", "(- a 1)"],
    ["(a)[1]", "(element a 1)"],
    ["(int) -1", "(type-hint int -1)"],
    ["(point) ?", "(type-hint (user point) (marker 0 _))"],
    ["(a) AS b", "(tuple a)"],
    ["COUNT(*)", "(count-rows)"],
    ["count(1)", "(count-rows)"],
    ["count(a)", "(call count a)"],
    ["token(a, b)", "(call token a b)"],
    ["TTL(u.x)", "(cell-attribute ttl (field u x))"],
    ["ttl", "ttl"],
  ])("the selector %s", (text, tree) => expect(selector(text)).toBe(tree));

  test.each([
    ["((a = 1))", "(= a 1)"],
    ["a IN ()", "(IN a (list))"],
    ["a NOT IN ?", "(NOT IN a (marker 0 _))"],
    ["(a) >= (1)", "(>= (tuple a) (tuple 1))"],
    ["(a, b) IN ((1, 2), ?)", "(IN (tuple a b) (list (tuple 1 2) (marker 0 _)))"],
    ["token(a) < token(1)", "(< (call token a) (call token 1))"],
    ["key CONTAINS KEY 1 AND m[1] != 2", "(CONTAINS KEY key 1) (!= (element m 1) 2)"],
    ["a IS NOT NULL", "(IS NOT a (null))"],
  ])("the relation %s", (text, tree) => expect(show(parse(`SELECT * FROM t WHERE ${text}`).where)).toBe(tree));

  test.each([
    ["a = 1 + 2", "(set a (+ 1 2))"],
    ["a = a + 1", "(add a 1)"],
    ["a = a -1", "(subtract a 1)"],
    ["a -= ?", "(subtract a (marker 0 _))"],
    ["a = [1] + f() + a", "(prepend a (+ (list 1) (call f)))"],
    ["a[1] = 2", "(set-element a 1 2)"],
    ["a.b = 2", "(set-field a b 2)"],
  ])("the assignment %s", (text, tree) => {
    expect(show(parse(`UPDATE t SET ${text} WHERE k = 1`).assignments)).toBe(tree);
  });
});

describe("statements", () => {
  test("every sample parses", () => {
    expect(sampleStatements.filter((text) => refusal(text) !== "accepted")).toEqual([]);
  });

  test.each([
    ["json", false, false],
    ["json AS j", false, false],
    ["json * 2", false, false],
    ["distinct, a", false, false],
    ["JSON json", true, false],
    ["JSON *", true, false],
    ["JSON DISTINCT distinct", true, true],
  ])("SELECT %s tells modifiers from columns", (text, json, distinct) => {
    expect(parse(`SELECT ${text} FROM t;;`)).toMatchObject({ json, distinct });
  });

  test("markers are numbered in text order through a batch", () => {
    const { statement, markerNames } = parseStatement(
      "BEGIN BATCH USING TIMESTAMP ? UPDATE t USING TTL :a SET v = :a WHERE k = ? IF exists = ? APPLY BATCH",
    );
    const [{ using, assignments, where, condition }] = statement.statements;
    const markers = [statement.using.timestamp, using.ttl, assignments[0].value, where[0].right];
    expect([...markers, condition.relations[0].right].map((marker) => marker.index)).toEqual([0, 1, 2, 3, 4]);
    expect(markerNames).toHaveLength(5);
  });

  test("CREATE TABLE", () => {
    const table = parse(`CREATE COLUMNFAMILY "Ks".T (a int, b vector<float, 3> STATIC, PRIMARY KEY ((a, c), d),)
      WITH CLUSTERING ORDER BY (d DESC) AND caching = {'keys': 1} AND COMPACT STORAGE AND mode = Fast`);
    expect(table).toMatchObject({
      table: { keyspace: "Ks", name: "t" },
      primaryKeys: [{ partitionKey: ["a", "c"], clusteringKey: ["d"] }],
      clusteringOrder: [{ column: "d", descending: true }],
      compactStorage: true,
    });
    expect(show(table.columns)).toBe("(a int false) (b (vector float 3) true)");
    expect(table.properties.get("caching").entries).toEqual(new Map([["keys", "1"]]));
    expect(table.properties.get("mode").text).toBe("fast");
  });

  test.each([
    ["FULL SCHEMA", "(schema true)"],
    ["ONLY KEYSPACE", "(keyspace true _)"],
    ["tables", "(listing tables)"],
    ["tables.t", "(any tables.t)"],
    ["type", "(any type)"],
    ["TYPE ks.a WITH INTERNALS", "(element type ks.a)"],
    ["MATERIALIZED VIEW v", "(element view v)"],
  ])("DESCRIBE %s", (text, target) => expect(show(parse(`DESC ${text}`).target)).toBe(target));

  test("quoted names and strings read back unchanged", async () => {
    const name = fc.oneof(fc.string({ minLength: 1, unit: "binary" }), fc.constantFrom("select", "nan", "P1D", "a_1"));
    const property = fc.property(name, fc.string(), (column, text) => {
      const insert = parse(`INSERT INTO t (${quoteIdentifier(column)}) VALUES (${quoteString(text)})`);
      expect([insert.columns[0], insert.values[0].text]).toEqual([column, text]);
    });
    await fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe("refusals", () => {
  test.each([
    ["", "line 1:0 no viable alternative at input '<EOF>': expected a statement"],
    ["SELECT a\n  FORM t", "line 2:2 no viable alternative at input 'FORM': expected FROM"],
    ["SELECT order FROM t", "a reserved word needs double quotes"],
    ["SELECT 'a FROM t", "line 1:7 this string is never closed"],
    ["SELECT a /* FROM t", "line 1:9 this comment is never closed"],
    ['SELECT "" FROM t', "a quoted name cannot be empty"],
    ["SELECT é FROM t", "unexpected character 'é'"],
    ["SELECT * FROM t; SELECT * FROM t", "expected the end of the statement"],
    ["SELECT sum(*) FROM t", "expected a selector"],
    ["SELECT * FROM t WHERE a IN null", "expected '('"],
    ["SELECT * FROM t WHERE a = b", "expected a value"],
    ["SELECT * FROM t USING TTL 1", "expected TIMEOUT"],
    ["UPDATE t SET a = b + 1 WHERE k = 1", "line 1:17 the new value of a may refer to no column but a itself"],
    ["INSERT INTO t (a) VALUES ({1, 2: 3})", "expected '}'"],
    ["USE ?", "Bind variables cannot be used for keyspace names"],
    ["ALTER TABLE t WITH a = 1 AND a = 2", "Multiple definition for property 'a'"],
    ["ALTER TABLE t WITH a = {'b': null}", "expected a constant as the value of b"],
    ["CREATE TYPE ks.int (a int)", "the name int is reserved"],
  ])("%j is a syntax error", (text, message) => {
    expect(refusal(text)).toStartWith("syntax: line ");
    expect(refusal(text)).toContain(message);
  });

  test.each([
    ["CREATE CUSTOM INDEX ON t (a)", "Secondary indexes"],
    ["PRUNE MATERIALIZED VIEW v", "Materialized views"],
    ["CREATE OR REPLACE FUNCTION f(a int)", "User-defined functions"],
    ["LIST ALL SERVICE LEVELS", "Service levels"],
    ["LIST ALL PERMISSIONS", "Permissions"],
    ["drop role 'a'", "Roles and users"],
  ])("%s names the missing feature", (text, feature) => {
    expect(refusal(text)).toBe(`invalid: ${feature} are not supported`);
  });

  const many = 100_000;
  test.each([
    ["parentheses", `SELECT ${"(".repeat(many)}`],
    ["collections", `SELECT ${"[{".repeat(many)}`],
    ["calls", `SELECT ${"f(".repeat(many)}`],
    ["signs", `SELECT ${"- ".repeat(many)}`],
    ["hints", `SELECT ${"(int)".repeat(many)}`],
    ["sums", `SELECT ${"1 + ".repeat(many)}`],
    ["fields", `SELECT a${".b".repeat(many)}`],
    ["short chains inside each other", `SELECT ${"(".repeat(20)}1${`${" * 1".repeat(20)})`.repeat(20)} FROM t`],
    ["relations", `SELECT * FROM t WHERE ${"(".repeat(many)}`],
    ["types", `CREATE TYPE a (b ${"list<".repeat(many)}`],
  ])("deep %s", (_, text) => expect(refusal(text)).toMatch(/^invalid: .* at most 100 levels/));

  test("width is not depth", () => {
    expect(parse(`SELECT [${"1 + 2, ".repeat(1000)}3] FROM t`).selectors[0].expression.elements).toHaveLength(1001);
  });

  test("length, tokens and markers are bounded", () => {
    expect(refusal(" ".repeat(maxStatementCharacters + 1))).toMatch(/^invalid: .* longer than the maximum/);
    expect(refusal(`USE a${";".repeat(maxStatementTokens)}`)).toMatch(/^invalid: .* tokens/);
    expect(refusal(`SELECT ${"?,".repeat(maxMarkers - 1)}? FROM t`)).toBe("accepted");
    expect(refusal(`SELECT ${"?,".repeat(maxMarkers)}? FROM t`)).toMatch(/^invalid: .* bind markers/);
  });

  test("any text is either parsed or refused as a client's mistake", async () => {
    const cut = fc.tuple(
      fc.constantFrom(...sampleStatements),
      fc.nat(200),
      fc.string({ unit: "binary", maxLength: 3 }),
    );
    const text = fc.oneof(
      damagedStatement,
      cut.map(([statement, length, tail]) => statement.slice(0, length) + tail),
    );
    const property = fc.property(text, (input) => /^(accepted|syntax: line \d+:\d+ |invalid: )/.test(refusal(input)));
    await fc.assert(property, { seed: 1, numRuns: 10_000 });
  });
});
