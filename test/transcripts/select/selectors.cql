CREATE TABLE t (k int, c int, s text STATIC, "Mixed" int, m map<int, text>, PRIMARY KEY (k, c));
INSERT INTO t (k, c, s, "Mixed", m) VALUES (1, 1, 'one', 5, {1: 'a', 2: 'b'}) USING TIMESTAMP 42 AND TTL 100;
INSERT INTO t (k, c) VALUES (1, 2);
INSERT INTO t (k, s) VALUES (2, 'two');
INSERT INTO t (k, c) VALUES (3, 1);

SELECT * FROM t BYPASS CACHE USING TIMEOUT 1s;
> k | c    | s    | Mixed | m
> --+------+------+-------+-----------------
> 1 | 1    | one  | 5     | {1: 'a', 2: 'b'}
> 1 | 2    | one  | null  | null
> 2 | null | two  | null  | null
> 3 | 1    | null | null  | null
SELECT c, c AS again, writetime("Mixed"), ttl("Mixed") FROM t WHERE k = 1;
> c | again | writetime(Mixed) | ttl(Mixed)
> --+-------+------------------+-----------
> 1 | 1     | 42               | 100
> 2 | 2     | null             | null
SELECT (c + 1) * 2, CAST(c AS text), m[2], m[..1], toJson(m) FROM t WHERE k = 1;
> (c + 1) * 2 | cast(c as text) | m[2] | m[..1]   | system.tojson(m)
> ------------+-----------------+------+----------+---------------------
> 4           | 1               | b    | {1: 'a'} | {"1": "a", "2": "b"}
> 6           | 2               | null | null     | null
SELECT JSON k, "Mixed", m AS pairs, c + 1 FROM t WHERE k = 1;
> [json]
> -------------------------------------------------------------------
> {"k": 1, "\"Mixed\"": 5, "pairs": {"1": "a", "2": "b"}, "c + 1": 2}
> {"k": 1, "\"Mixed\"": null, "pairs": null, "c + 1": 3}

SELECT DISTINCT k, s FROM t;
> k | s
> --+-----
> 1 | one
> 2 | two
> 3 | null
SELECT DISTINCT s FROM t WHERE k IN (1, 2);
> s
> ---
> one
> two
SELECT DISTINCT k FROM t WHERE s > 'p' ALLOW FILTERING;
> k
> -
> 2
SELECT DISTINCT s FROM t;
> Invalid: SELECT DISTINCT queries must request all the partition key columns (missing k)
SELECT DISTINCT k, c FROM t;
> Invalid: SELECT DISTINCT queries must only request partition key columns and/or static columns (not c)
SELECT DISTINCT k FROM t WHERE k = 1 AND c = 1;
> Invalid: SELECT DISTINCT with WHERE clause only supports restriction by partition key and/or static columns.

SELECT k AS key FROM t WHERE key = 1;
> Invalid: Undefined column name key in table ks.t
SELECT k FROM t USING TIMEOUT 0ms;
> ReadTimeout: Operation timed out - received only 0 responses from 1 CL=QUORUM: the request was given no time
SELECT count(*) FROM t USING TIMEOUT 0ms;
> ReadTimeout: Operation timed out for ks.t after 0 ms
SELECT k FROM t USING TIMEOUT 1d;
> Invalid: Timeout values cannot be expressed in days/months
