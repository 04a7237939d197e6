CREATE TYPE pair (a int, b text);
CREATE TABLE t (p int, c int, d decimal, s int STATIC, v text, m map<double, text>, u pair, f frozen<list<int>>,
  PRIMARY KEY (p, c, d));
DELETE FROM t USING TIMESTAMP 1 WHERE p = 1;
UPDATE t USING TIMESTAMP 2 SET s = 5 WHERE p = 1;
DELETE FROM t USING TIMESTAMP 3 WHERE p = 1 AND c = 0 AND d > 1.5;
INSERT INTO t (p, c, d, v, f) VALUES (1, 0, 2.50, 'say "hi"', [1]) USING TIMESTAMP 4 AND TTL 60;
DELETE FROM t USING TIMESTAMP -9223372036854775807 WHERE p = 2 AND c = 0 AND d = 0;
UPDATE t USING TIMESTAMP 6 SET m = {1.5: 'x'}, u.b = 'y', v = null WHERE p = 2 AND c = 1 AND d = 0;
DELETE m[-2] FROM t USING TIMESTAMP 7 WHERE p = 2 AND c = 1 AND d = 0;
SELECT p, mutation_source, partition_region, c, d, position_weight, mutation_fragment_kind, value FROM MUTATION_FRAGMENTS(t);
> p | mutation_source | partition_region | c    | d    | position_weight | mutation_fragment_kind | value
> --+-----------------+------------------+------+------+-----------------+------------------------+---------------------------------------------------------------------------------------------------
> 1 | memtable:0      | 0                | null | null | null            | partition start        | null
> 1 | memtable:0      | 1                | null | null | null            | static row             | {"s":"5"}
> 1 | memtable:0      | 2                | 0    | 1.5  | 1               | range tombstone change | null
> 1 | memtable:0      | 2                | 0    | 2.50 | 0               | clustering row         | {"f":"[1]","v":"say \"hi\""}
> 1 | memtable:0      | 2                | 0    | null | 1               | range tombstone change | null
> 1 | memtable:0      | 3                | null | null | null            | partition end          | null
> 2 | memtable:0      | 0                | null | null | null            | partition start        | null
> 2 | memtable:0      | 2                | 0    | 0    | 0               | clustering row         | {}
> 2 | memtable:0      | 2                | 1    | 0    | 0               | clustering row         | {"m":[{"key":"-2","value":null},{"key":"1.5","value":"x"}],"u":[{"key":"b","value":"y"}],"v":null}
> 2 | memtable:0      | 3                | null | null | null            | partition end          | null
SELECT metadata FROM MUTATION_FRAGMENTS(t);
> metadata
> -----------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------
> {"tombstone":{"timestamp":1,"deletion_time":"2026-01-01 00:00:00z"}}
> {"s":{"is_live":true,"type":"regular","timestamp":2}}
> {"tombstone":{"timestamp":3,"deletion_time":"2026-01-01 00:00:00z"}}
> {"marker":{"timestamp":4,"ttl":"60s","expiry":"2026-01-01 00:01:00z"},"columns":{"f":{"is_live":true,"type":"frozen-collection","timestamp":4,"ttl":"60s","expiry":"2026-01-01 00:01:00z"},"v":{"is_live":true,"type":"regular","timestamp":4,"ttl":"60s","expiry":"2026-01-01 00:01:00z"}}}
> {"tombstone":{}}
> null
> {"tombstone":{}}
> {"tombstone":{"timestamp":-9223372036854775807,"deletion_time":"2026-01-01 00:00:00z"},"columns":{}}
> {"columns":{"m":{"type":"collection","tombstone":{"timestamp":5,"deletion_time":"2026-01-01 00:00:00z"},"cells":[{"key":"-2","value":{"is_live":false,"type":"regular","timestamp":7,"deletion_time":"2026-01-01 00:00:00z"}},{"key":"1.5","value":{"is_live":true,"type":"regular","timestamp":6}}]},"u":{"type":"collection","cells":[{"key":"b","value":{"is_live":true,"type":"regular","timestamp":6}}]},"v":{"is_live":false,"type":"regular","timestamp":6,"deletion_time":"2026-01-01 00:00:00z"}}}
> null

-- A bound with a shorter key lies outside the rows that share it.
SELECT c, d, position_weight FROM MUTATION_FRAGMENTS(t)
  WHERE p = 1 AND mutation_source = 'memtable:0' AND partition_region = 2 AND c = 0 AND d < 100;
> c | d    | position_weight
> --+------+----------------
> 0 | 1.5  | 1
> 0 | 2.50 | 0
> 0 | 100  | -1

-- A key column keeps its name, and the fragment's column gives way.
CREATE TABLE clash (value int PRIMARY KEY, n counter);
UPDATE clash SET n = n + 3 WHERE value = 9;
SELECT value, mutation_fragment_kind, value_ FROM MUTATION_FRAGMENTS(clash);
> value | mutation_fragment_kind | value_
> ------+------------------------+-----------------------------------------------------------------
> 9     | partition start        | null
> 9     | clustering row         | {"n":[{"key":"0x6e53ebbc432942b4ab9abe46396886ff","value":"3"}]}
> 9     | partition end          | null

SELECT * FROM MUTATION_FRAGMENTS(t) WHERE p = 1 ORDER BY mutation_source DESC;
> Invalid: ORDER BY is not supported in SELECT FROM MUTATION_FRAGMENTS() statements
SELECT * FROM MUTATION_FRAGMENTS(system.local);
> Invalid: system.local is computed, so it has no mutation fragments
SELECT * FROM MUTATION_FRAGMENTS(absent);
> Invalid: unconfigured table absent
