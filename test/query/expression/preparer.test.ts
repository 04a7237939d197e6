import { expect, test } from "bun:test";
import { packList } from "../../../src/model/types/composites.ts";
import { encodeInt } from "../../../src/model/types/scalars.ts";
import { formatType } from "../../../src/model/types/type-name.ts";
import { evaluate, isUnset, locate, ValueSpan } from "../../../src/query/expression/evaluate.ts";
import { boundValuesValidator } from "../../../src/query/expression/variables.ts";
import { unsetLength } from "../../../src/query/request.ts";
import { bind, prepare, show, typeNamed } from "./terms.ts";

test.each([
  ["1", undefined, "int 1"],
  ["3000000000", undefined, "bigint 3000000000"],
  ["1e400", undefined, "decimal 1E+400"],
  ["(1, ['a'])", undefined, 'frozen<tuple<int, frozen<list<text>>>> [1, ["a"]]'],
  ["(1)", "double", "double 1.0"],
  ["(1)", "tuple<int, int>", "frozen<tuple<int, int>> [1, null]"],
  ["{3, -1, 3}", "set<int>", "set<int> [-1, 3]"],
  ["{1.0, 1.00}", "set<decimal>", "set<decimal> [1.0]"],
  ["'@:a\\:b'", "tuple<int, text, int>", 'frozen<tuple<int, text, int>> [null, "a:b", null]'],
  ["(varint)(timestamp)5", undefined, "varint 5"],
  ["{0.5, 1.5}[0...1.]", undefined, "frozen<set<double>> [0.5]"],
  ["{}", "map<int, int>", "map<int, int> {}"],
  ["{2: 'a', 1: 'b', 2: 'c'}", "map<int, text>", 'map<int, text> {"1": "b", "2": "c"}'],
  ["{y: 'a'}", "point", 'point {"x": null, "y": "a"}'],
  ["['a', '']", "vector<text, 2>", 'vector<text, 2> ["a", ""]'],
  ["(blob)(int)1", "blob", 'blob "0x00000001"'],
  ["'now'", "timestamp", 'timestamp "2020-01-02 03:04:05.006Z"'],
  ["((point){x: 7}).x", undefined, "int 7"],
  ["{1: 'a', 2: 'b'}[2]", undefined, 'text "b"'],
  ["[5, 6][2]", undefined, "int null"],
  ["{1, 2, 3}[2..]", undefined, "frozen<set<int>> [2, 3]"],
])("%s as %s is %s", (text, type, result) => {
  expect(show(text, type)).toBe(result);
});

test.each([
  ["'1'", "int", 'Invalid STRING constant (1) for "v" of type int'],
  ["1.5", "int", "Invalid FLOAT constant"],
  ["(bigint)1", "int", "cannot assign (bigint)1 of type bigint to v of type int"],
  ["{1}", "list<int>", "Invalid set literal for v of type list<int>"],
  ["[1, 'a']", "list<int>", "Invalid list literal for v: value 'a' is not of type int"],
  ["[null]", "list<int>", "null is not supported inside collections"],
  ["[1]", "vector<int, 2>", "expected 2 elements, but given 1"],
  ["[blobAsInt(0x)]", "vector<int, 1>", "cannot be empty"],
  ["(1, 2)", "tuple<int>", "too many elements"],
  ["'1:2'", "tuple<int>", "too many elements"],
  ["{z: 1}", "point", "Unknown field 'z'"],
  ["max(k)", "int", "only in the selection clause"],
  ["max(min(k))", undefined, "cannot be nested"],
  ["writetime(k)", undefined, "PRIMARY KEY part k"],
  ["k.x", undefined, "not a user type"],
  ["k[1]", undefined, "cannot be subscripted"],
  ["[]", undefined, "Cannot infer"],
  ["missing", undefined, "Undefined column name missing"],
])("%s as %s is refused", (text, type, problem) => {
  expect(() => prepare(text, type)).toThrow(problem);
});

test.each([
  ["list<counter>", "Counters are not allowed inside collections"],
  ["tuple<counter>", "Counters are not allowed inside tuples"],
  ["list<set<int>>", "Non-frozen"],
  ["map<int, point>", "inside collections: map<int, ks.point>"],
  ["set<tuple<duration>>", "Durations are not allowed inside sets"],
  ["frozen<int>", "frozen<> is only allowed"],
  ["vector<float, 0>", "dimensions"],
  ["other.point", "cannot refer to a user type in keyspace other"],
])("the type %s is refused", (text, problem) => {
  expect(() => typeNamed(text)).toThrow(problem);
});

test("freezing reaches every level", () => {
  expect(formatType(typeNamed("frozen<map<point, list<varchar>>>"))).toBe(
    "frozen<map<frozen<point>, frozen<list<text>>>>",
  );
});

test("markers are named and typed after their place", () => {
  const { variables } = prepare(
    "({?: [?]}, {x: ?, y: :label}, ?, intAsBlob(?))",
    "tuple<map<date, list<int>>, point, time, blob>",
  );
  expect(variables.map(({ name, type }) => `${name} ${formatType(type)}`)).toEqual([
    "key(v[0]) date",
    "value(value(v[0])) int",
    "v[1].x int",
    "label text",
    "v[2] time",
    "arg0(system.intasblob) int",
  ]);
});

test("pure calls are folded and impure ones are not", () => {
  expect(prepare("[abs(1 - 3)]").expression.kind).toBe("constant");
  const { expression } = prepare("[now()]");
  expect(evaluate(expression, bind())).not.toEqual(evaluate(expression, bind()));
});

test("a scalar marker is found where it lies", () => {
  const values = bind(encodeInt(7));
  const span = new ValueSpan();
  locate(prepare("?", "int").expression, values, span);
  expect(span.bytes).toBe(values.bytes);
  expect([span.start, span.length]).toEqual([0, 4]);
});

test("unset is legal only as a whole value", () => {
  const span = new ValueSpan();
  const whole = prepare("?", "set<int>").expression;
  locate(whole, bind(undefined), span);
  expect([span.length, isUnset(whole, bind(undefined))]).toEqual([unsetLength, true]);
  for (const [text, type] of [
    ["[?]", "list<int>"],
    ["{x: ?}", "point"],
    ["intAsBlob(?)", "blob"],
    ["-?", "int"],
  ]) {
    expect(() => locate(prepare(text, type).expression, bind(undefined), span)).toThrow("unset");
  }
});

test("bound values are checked, and bound sets are sorted", () => {
  const validate = boundValuesValidator(prepare("(?, ?)", "tuple<int, text>").variables);
  expect(() => validate(bind(null, Uint8Array.of(0xff)))).toThrow("column v[1]: Validation failed for type text");
  expect(show("?", "set<int>", bind(packList([2, -1, 2].map(encodeInt))))).toBe("set<int> [-1, 2]");
  expect(() => show("?", "list<int>", bind(packList([null])))).toThrow("null is not supported");
});
