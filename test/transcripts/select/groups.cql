CREATE TABLE t (k int, a int, b int, s int STATIC, v int, PRIMARY KEY (k, a, b));

-- Aggregates always give a row, but no rows make no group.
SELECT k, count(*), sum(v), max(v) FROM t;
> k    | count | system.sum(v) | system.max(v)
> -----+-------+---------------+--------------
> null | 0     | 0             | null
SELECT count(*) FROM t WHERE k IN ();
> count
> -----
> 0
SELECT count(*) FROM t GROUP BY k;
> count
> -----

BEGIN BATCH
  INSERT INTO t (k, a, b, v) VALUES (1, 1, 1, 10);
  INSERT INTO t (k, a, b, v) VALUES (1, 1, 2, 20);
  INSERT INTO t (k, a, b, v) VALUES (1, 2, 1, 30);
  INSERT INTO t (k, a, b) VALUES (2, 1, 1);
  INSERT INTO t (k, a, b, v) VALUES (2, 2, 1, 40);
  INSERT INTO t (k, s) VALUES (3, 7);
APPLY BATCH;

.page 1
SELECT k, v, count(*), countRows() FROM t;
> k | v  | count | count
> --+----+-------+------
> 1 | 10 | 6     | 6
SELECT k, v, count(*), count(v), avg(v), max(v) - min(v) FROM t LIMIT 1;
> k | v  | count | system.count(v) | system.avg(v) | system.max(v) - system.min(v)
> --+----+-------+-----------------+---------------+------------------------------
> 1 | 10 | 6     | 4               | 25            | 30
.bind [15]
SELECT k, count(*) FROM t WHERE v > ? ALLOW FILTERING;
> k | count
> --+------
> 1 | 3
SELECT k, a, count(*), sum(v) FROM t GROUP BY k, a;
> k | a    | count | system.sum(v)
> --+------+-------+--------------
> 1 | 1    | 2     | 30
> 1 | 2    | 1     | 30
> 2 | 1    | 1     | 0
> 2 | 2    | 1     | 40
> 3 | null | 1     | 0
SELECT k, a, count(*) FROM t GROUP BY k, a PER PARTITION LIMIT 1 LIMIT 2;
> k | a | count
> --+---+------
> 1 | 1 | 2
> 2 | 1 | 1
SELECT * FROM t GROUP BY k;
> k | a    | b    | s    | v
> --+------+------+------+-----
> 1 | 1    | 1    | null | 10
> 2 | 1    | 1    | null | null
> 3 | null | null | 7    | null
SELECT JSON a, max(v) FROM t WHERE k = 1 GROUP BY a ORDER BY a DESC;
> [json]
> -----------------------------
> {"a": 2, "system.max(v)": 30}
> {"a": 1, "system.max(v)": 20}
SELECT DISTINCT k, count(k) FROM t GROUP BY k;
> k | system.count(k)
> --+----------------
> 1 | 1
> 2 | 1
> 3 | 1

SELECT k FROM t GROUP BY a;
> Invalid: Group by currently only support groups of columns following their declared order in the PRIMARY KEY
SELECT k FROM t GROUP BY k, b;
> Invalid: Group by currently only support groups of columns following their declared order in the PRIMARY KEY
SELECT k FROM t GROUP BY k, v;
> Invalid: Group by is currently only supported on the columns of the PRIMARY KEY, got v
SELECT DISTINCT k FROM t GROUP BY k, a;
> Invalid: Grouping on clustering columns is not allowed for SELECT DISTINCT queries

CREATE TABLE readings (site int, sensor int, at timestamp, PRIMARY KEY ((site, sensor), at));
INSERT INTO readings (site, sensor, at) VALUES (1, 1, '2020-01-01 10:05Z');
INSERT INTO readings (site, sensor, at) VALUES (1, 1, '2020-01-01 10:55Z');
INSERT INTO readings (site, sensor, at) VALUES (1, 1, '2020-01-01 11:00Z');
SELECT floor(at, 1h), count(*) FROM readings GROUP BY site, sensor, floor(at, 1h);
> system.floor(at, 1h)     | count
> -------------------------+------
> 2020-01-01T10:00:00.000Z | 2
> 2020-01-01T11:00:00.000Z | 1
SELECT count(*) FROM readings GROUP BY site, sensor, toDate(at);
> Invalid: Group by takes columns, and last of all floor() of a clustering column, but got system.todate(at)
SELECT count(*) FROM readings GROUP BY site;
> Invalid: Group by is not supported on only a part of the partition key

-- Values that sort as equal are one group.
CREATE TABLE prices (k int, price decimal, n int, PRIMARY KEY (k, price, n));
INSERT INTO prices (k, price, n) VALUES (1, 1.0, 1);
INSERT INTO prices (k, price, n) VALUES (1, 1.00, 2);
SELECT count(*) FROM prices GROUP BY k, price;
> count
> -----
> 2
