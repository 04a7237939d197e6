CREATE TYPE point (x int, y int);
CREATE TABLE t (k int, c int, s int STATIC, name text, l list<int>, tags set<text>, m map<text, int>, p point,
  d duration, PRIMARY KEY (k, c));
BEGIN BATCH
  INSERT INTO t (k, c, name, l, tags, m, p) VALUES (1, 1, 'Añejo', [5, 6], {'a'}, {'x': 1}, {x: 1, y: 2});
  INSERT INTO t (k, c, name, l, tags, m, d) VALUES (1, 2, '100%', [6], {'a', 'b'}, {'x': 2, 'y': 1}, 1h);
  INSERT INTO t (k, c) VALUES (1, 3);
  INSERT INTO t (k, s) VALUES (2, 7);
APPLY BATCH;

SELECT c FROM t WHERE k = 1 AND name = 'Añejo';
> Invalid: Cannot execute this query as it might involve data filtering and thus may have unpredictable performance. If you want to execute this query despite the performance unpredictability, use ALLOW FILTERING
SELECT c FROM t WHERE name LIKE 'A_e%' ALLOW FILTERING;
> c
> -
> 1
SELECT c FROM t WHERE name LIKE '%\%' ALLOW FILTERING;
> c
> -
> 2
SELECT c FROM t WHERE l CONTAINS 6 AND tags CONTAINS 'b' ALLOW FILTERING;
> c
> -
> 2
SELECT c FROM t WHERE m CONTAINS 1 AND m CONTAINS KEY 'y' ALLOW FILTERING;
> c
> -
> 2
SELECT c FROM t WHERE m['x'] < 2 AND l[1] = 6 ALLOW FILTERING;
> c
> -
> 1
SELECT c FROM t WHERE p = {x: 1, y: 2} ALLOW FILTERING;
> c
> -
> 1
SELECT c FROM t WHERE d IN (60m, 2h) ALLOW FILTERING;
> c
> -
> 2

-- A null passes no filter, on either side.
SELECT c FROM t WHERE name NOT IN ('100%') ALLOW FILTERING;
> c
> -
> 1
.bind [null]
SELECT c FROM t WHERE name NOT IN ? ALLOW FILTERING;
> c
> -
SELECT c FROM t WHERE name = null ALLOW FILTERING;
> c
> -
SELECT c FROM t WHERE m[null] = 1 ALLOW FILTERING;
> c
> -

-- Static cells alone make a row, unless rows are restricted.
SELECT k, c, s FROM t WHERE s = 7 ALLOW FILTERING;
> k | c    | s
> --+------+--
> 2 | null | 7
SELECT k, c, s FROM t WHERE s = 7 AND c < 9 ALLOW FILTERING;
> k | c | s
> --+---+--
SELECT k, c, s FROM t WHERE k = 2 AND c < 9;
> k | c | s
> --+---+--

-- An unset value is refused even if no row is there to be tested.
.bind ["<unset>"]
SELECT c FROM t WHERE k = 9 AND name = ? ALLOW FILTERING;
> Invalid: Unsupported unset value for column name
.bind ["<unset>"]
SELECT c FROM t WHERE k = 9 AND m[?] = 1 ALLOW FILTERING;
> Invalid: Unsupported unset map key for column m

SELECT c FROM t WHERE tags = {'a'} ALLOW FILTERING;
> Invalid: Collection column 'tags' (set<text>) cannot be restricted by a '=' relation
SELECT c FROM t WHERE tags['a'] = 'a' ALLOW FILTERING;
> Invalid: Column tags is a set, which cannot be subscripted in a WHERE clause
SELECT c FROM t WHERE name CONTAINS 'a' ALLOW FILTERING;
> Invalid: Cannot use CONTAINS on non-collection column name
SELECT c FROM t WHERE l CONTAINS KEY 0 ALLOW FILTERING;
> Invalid: Cannot use CONTAINS KEY on non-map column l
SELECT c FROM t WHERE s LIKE '7' ALLOW FILTERING;
> Invalid: LIKE is allowed only on string types, which s is not
SELECT c FROM t WHERE d > 1m ALLOW FILTERING;
> Invalid: Slice restrictions are not supported on duration columns: d has no order

CREATE TABLE keyed (k int, a int, b frozen<set<int>>, PRIMARY KEY (k, a, b));
SELECT a FROM keyed WHERE k = 1 AND b CONTAINS 1;
> Invalid: Clustering column "b" cannot be restricted by CONTAINS; use ALLOW FILTERING
