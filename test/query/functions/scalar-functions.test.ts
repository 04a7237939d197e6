import { expect, test } from "bun:test";
import { bind, show } from "../expression/terms.ts";

function expectResults(cases) {
  expect(cases.map(([text]) => [text, show(text)])).toEqual(cases);
}

test("arithmetic widens to the wider operand, and wraps around", () => {
  expectResults([
    ["2 + 3 * 4 - 7 / 2 % 2", "int 13"],
    ["(tinyint)127 + (tinyint)1", "tinyint -128"],
    ["2147483647 + (bigint)1", "bigint 2147483648"],
    ["-7 % 2", "int -1"],
    ["1 + (float)0.5", "float 1.5"],
    ["(bigint)1 + (float)0.5", "double 1.5"],
    ["(varint)1 + 0.5", "decimal 1.5"],
    ["(decimal)1.10 * 3", "decimal 3.30"],
    ["(decimal)2 / -3", "decimal -0.66666666666666666666666666666667"],
    ["(decimal)1e-2000000000 / 3", "decimal 0"],
    ["(decimal)8.5 % 3", "decimal 2.5"],
    ["-(decimal)1.0", "decimal -1.0"],
    ["(int)null + 1", "int null"],
    ["'a' + ''", 'text "a"'],
  ]);
});

test("literals in arithmetic take the type of the column", () => {
  expect(show("1 / 2", "double")).toBe("double 0.5");
  expect(show("2 * (1 + 1)", "smallint")).toBe("smallint 4");
  expect(show("'2020-03-31' - 1mo", "date")).toBe('date "2020-02-29"');
});

test("times convert, move and round down", () => {
  expectResults([
    ["toDate(now())", 'date "2020-01-02"'],
    ["current_time()", 'time "03:04:05.006000000"'],
    ["to_unix_timestamp(maxTimeuuid(-1))", "bigint -1"],
    ["toDate((timestamp)-1)", 'date "1969-12-31"'],
    ["minTimeuuid(0)", 'timeuuid "13814000-1dd2-11b2-8080-808080808080"'],
    ["currentTimestamp() - 1y2d1ms", 'timestamp "2018-12-31 03:04:05.005Z"'],
    ["floor(currentTimestamp(), 2h)", 'timestamp "2020-01-02 02:00:00.000Z"'],
    ["floor(currentDate(), 3mo, '2019-02-15')", 'date "2019-11-15"'],
    ["floor(currentTime(), 1m)", 'time "03:04:00.000000000"'],
  ]);
});

test("casts convert numbers, times and text", () => {
  expectResults([
    ["CAST(300 AS tinyint)", "tinyint 44"],
    ["CAST(-2.9 AS int)", "int -2"],
    ["CAST(1e30 AS bigint)", "bigint 9223372036854775807"],
    ["CAST(NaN AS int)", "int 0"],
    ["CAST((float)5.2 AS decimal)", "decimal 5.2"],
    ["CAST((decimal)1e2000000000 AS int)", "int 0"],
    ["CAST((decimal)1e-2000000000 AS varint)", "varint 0"],
    ["CAST(5.0 AS decimal)", "decimal 5.0"],
    ["CAST((timestamp)5 AS bigint)", "bigint 5"],
    ["CAST(now() AS date)", 'date "2020-01-02"'],
    ["CAST(currentTimestamp() AS text)", 'text "2020-01-02T03:04:05.006Z"'],
  ]);
});

test("math, collections, vectors and encodings", () => {
  expectResults([
    ["abs((decimal)-1.50)", "decimal 1.50"],
    ["round((decimal)-2.5)", "decimal -3"],
    ["round(-0.2)", "double 0.0"],
    ["exp(2)", "int 7"],
    ["log10((varint)1000)", "varint 3"],
    ["log((decimal)2)", "decimal 0.69314718055994530941723212145818"],
    ["map_keys({2: 'a', 1: 'b'})", "set<int> [1, 2]"],
    ["map_values({2: 'a', 1: 'b'})", 'list<text> ["b", "a"]'],
    ["collection_count({1: 1})", "int 1"],
    ["collection_max(['b', 'c', 'a'])", 'text "c"'],
    ["collection_avg([1, 2, 2])", "int 1"],
    ["similarity_cosine((vector<float, 2>)[2, 0], [0, 3])", "float 0.5"],
    ["similarity_dot_product([1, 2], (vector<float, 2>)[3, 4])", "float 6.0"],
    ["similarity_euclidean((vector<float, 2>)[1, 1], [2, 1])", "float 0.5"],
    ["blob_as_varchar(intAsBlob(1633837924))", 'text "abcd"'],
    ["toJson((list<int>)fromJson('[1]'))", 'text "[1]"'],
  ]);
});

test.each([
  ["1 / 0", "function", "the operation 'int / int' failed: / by zero"],
  ["(decimal)1e2000000000 + 1", "function", "digits"],
  ["(decimal)1e2000000000 * (decimal)1e2000000000", "function", "exponent"],
  ["exp((decimal)1e2000000000)", "function", "not a finite number"],
  ["(date)'2020-01-01' + 1h", "function", "day precision"],
  ["(timestamp)9223372036854775807 + 1ms", "function", "out of range"],
  ["(int)fromJson('1.5')", "function", "Unable to make int"],
  ["CAST((decimal)1e2000000000 AS varint)", "invalid", "digits"],
  ["CAST(1 AS boolean)", "invalid", "int cannot be cast to boolean"],
  ["true + 1", "invalid", "not supported between true and 1"],
  ["? + 1", "invalid", "Ambiguous '+' operation"],
  ["toDate(?)", "invalid", "Ambiguous call"],
  ["toDate(k)", "invalid", "none of its type signatures match"],
  ["minTimeuuid(k)", "invalid", "k cannot be passed as argument 0"],
  ["now(1)", "invalid", "0 required but 1 provided"],
  ["blobAsInt(0x01)", "invalid", "not a valid binary representation for type int"],
  ["floor(currentDate(), 0d)", "invalid", "positive duration"],
  ["similarity_cosine((vector<float, 1>)[0], [1])", "invalid", "all-zero"],
  ["sum('a')", "invalid", "needs a number"],
  ["constructor()", "invalid", "Unknown function constructor"],
])("%s is refused", (text, kind, problem) => {
  const error = expect.objectContaining({
    failure: expect.objectContaining({ kind }),
    message: expect.stringContaining(problem),
  });
  expect(() => show(text)).toThrow(error);
});

test.each(["toJson((text)?)", "(text)? + 'a'", "(list<text>)[?]"])(
  "%s refuses to grow a value beyond the limit",
  (text) => {
    expect(() => show(text, undefined, bind(new Uint8Array(65 * 1024 * 1024)))).toThrow("computed value");
  },
);

test("nested overloaded calls are resolved without trying every combination", () => {
  expect(show(`${"abs(".repeat(60)}-1${")".repeat(60)}`)).toBe("int 1");
});
