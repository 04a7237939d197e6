/** Statements that use every part of the grammar, and a seeded way to damage them. */
import * as fc from "fast-check";

export const sampleSchema = [
  "CREATE KEYSPACE IF NOT EXISTS ks WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}",
  "CREATE TYPE IF NOT EXISTS ks.point (x int, y text)",
  `CREATE TABLE IF NOT EXISTS ks.t (p int, c int, d text, st int STATIC, v int, w text, f double, ts timestamp,
     du duration, b blob, id uuid, l list<int>, s set<text>, m map<text, int>, u point, tu tuple<int, text>,
     ve vector<float, 2>, PRIMARY KEY (p, c, d)) WITH CLUSTERING ORDER BY (c DESC, d ASC) AND comment = 'x'`,
  "CREATE TABLE IF NOT EXISTS ks.n (p int PRIMARY KEY, n counter)",
];

export const sampleStatements = [
  ...sampleSchema,
  "INSERT INTO ks.t (p, c, d, v, w, f, du) VALUES (1, -2, 'a', 3 + 4 * 5, $$x$$, -Infinity, 1h30m) USING TTL 9000",
  "INSERT INTO ks.t (p, c, d, l, s, m, u, tu, ve) VALUES (1, 2, '', [1], {'a'}, {'a': 1}, {x: 1}, (1, 'a'), [1.5, 2])",
  "INSERT INTO ks.t (p, c, d, b, id, ts) VALUES (1, 3, 'b', (blob)0xff, uuid(), '2020-01-01') IF NOT EXISTS",
  `INSERT INTO ks.t JSON '{"p": 1, "c": 4, "d": "j", "l": [1], "u": {"x": 2}}' DEFAULT UNSET USING TIMESTAMP 5`,
  "UPDATE ks.t USING TTL 0 AND TIMEOUT 5s SET l = [0] + l, s += {'b'}, m['k'] = 2 WHERE p = 1 AND c = 2 AND d = ''",
  "UPDATE ks.t SET u.x = 1, l[0] = 7, m = m - {'k'} WHERE p = 1 AND c = 2 AND d = '' IF v != 1 AND l[0] IN (0, null)",
  "UPDATE ks.t SET st = blobAsInt(intAsBlob(1)), v = fromJson('1') WHERE p IN (1, 2) AND c = 2 AND d IN ('a', 'b')",
  "UPDATE ks.n SET n = n - 1 WHERE p = 1",
  "DELETE l[0], m['a'], u.y, w FROM ks.t WHERE p = 1 AND c = 2 AND d = '' IF EXISTS",
  "DELETE FROM ks.t USING TIMESTAMP 1 WHERE p = 1 AND (c, d) > (1, 'a') AND (c) <= (5)",
  "BEGIN UNLOGGED BATCH INSERT INTO ks.t (p, st) VALUES (2, null); DELETE FROM ks.t WHERE p = 3 APPLY BATCH",
  "SELECT JSON p, ttl(v) AS t, writetime(w), u.x, m['a'], s['a'..'c'], -v % 2, CAST(f AS text) FROM ks.t LIMIT 3",
  "SELECT DISTINCT p, st, token(p) FROM ks.t WHERE token(p) > -5 AND token(p) <= token(9) BYPASS CACHE",
  "SELECT p, count(*), max(v), avg(f), toJson(l), (int)1, [v, 1] FROM ks.t GROUP BY p, c PER PARTITION LIMIT 2",
  "SELECT * FROM ks.t WHERE p IN (1, 2) AND (c, d) IN ((2, ''), (3, 'b')) ORDER BY c ASC, d DESC USING TIMEOUT 1s",
  "SELECT toDate(ts), ts + 1d FROM ks.t WHERE l CONTAINS 1 AND m CONTAINS KEY 'a' AND w LIKE 'x%' ALLOW FILTERING",
  "SELECT v FROM ks.t WHERE p = ? AND c >= :low AND m['a'] = 1 AND v NOT IN (1, 2) LIMIT ? ALLOW FILTERING",
  "SELECT keyspace_name, table_name FROM system_schema.columns WHERE keyspace_name = 'ks' AND table_name > 'a'",
  "CREATE TABLE ks.other (a int, b frozen<list<point>>, c text, PRIMARY KEY ((a, b), c)) WITH COMPACT STORAGE",
  "ALTER TABLE ks.t ADD IF NOT EXISTS (extra map<int, frozen<set<varint>>>, more decimal STATIC)",
  "ALTER TABLE ks.t DROP IF EXISTS extra USING TIMESTAMP 1",
  "ALTER TABLE ks.other RENAME c TO e",
  "ALTER TABLE ks.t WITH compaction = {'class': 'SizeTieredCompactionStrategy'} AND gc_grace_seconds = 10",
  "ALTER TYPE ks.point ADD IF NOT EXISTS z inet",
  "ALTER KEYSPACE ks WITH durable_writes = true",
  "DROP TABLE IF EXISTS ks.other",
  "TRUNCATE TABLE ks.n",
  "DESCRIBE TABLE ks.t WITH INTERNALS",
  "USE ks",
];

const pieces = (statement: string) => statement.match(/'[^']*'|\$\$.*?\$\$|[\w.]+|[<>!+-]=|\S/g) ?? [];
const extremes = ["null", "''", "0x", "{}", "[]", "NaN", "-1", "2147483648", "9223372036854775808", "1e999", "'\0é'"];
const vocabulary = [...new Set(sampleStatements.flatMap(pieces))];

const edit = fc.record({
  place: fc.noBias(fc.nat(9999)),
  removed: fc.nat(1),
  inserted: fc.array(fc.oneof(fc.constantFrom(...vocabulary), fc.constantFrom(...extremes)), { maxLength: 1 }),
});

/** A sample with a few tokens dropped, added or replaced. */
export const damagedStatement = fc
  .tuple(fc.constantFrom(...sampleStatements), fc.array(edit, { minLength: 1, maxLength: 2 }))
  .map(([statement, edits]) => {
    const tokens = [...pieces(statement)];
    for (const { place, removed, inserted } of edits) tokens.splice(place % tokens.length, removed, ...inserted);
    return tokens.join(" ");
  });
