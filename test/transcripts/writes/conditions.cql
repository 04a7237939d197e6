CREATE TYPE point (x int, y int);
CREATE TABLE t (p int, c int, s int static, v int, l list<int>, m map<text, int>, u point, PRIMARY KEY (p, c));

-- The old values come back whether or not the write applies.
INSERT INTO t (p, c, v, l, m, u) VALUES (1, 1, 1, [1, 2], {'a': 1}, {x: 1}) IF NOT EXISTS;
> [applied] | p    | c    | s    | l    | m    | u    | v
> ----------+------+------+------+------+------+------+-----
> true      | null | null | null | null | null | null | null
INSERT INTO t (p, c, v) VALUES (1, 1, 2) IF NOT EXISTS;
> [applied] | p | c | s    | l      | m        | u               | v
> ----------+---+---+------+--------+----------+-----------------+--
> false     | 1 | 1 | null | [1, 2] | {'a': 1} | {x: 1, y: null} | 1
UPDATE t SET v = 2 WHERE p = 1 AND c = 1 IF v = 1;
> [applied] | v
> ----------+--
> true      | 1
UPDATE t SET v = 3 WHERE p = 1 AND c = 1 IF v IN (1, null);
> [applied] | v
> ----------+--
> false     | 2
UPDATE t SET l[0] = 9 WHERE p = 1 AND c = 1 IF l[1] = 2 AND l[5] = null AND m CONTAINS KEY 'a' AND u.x >= 1;
> [applied] | l      | m        | u
> ----------+--------+----------+----------------
> true      | [1, 2] | {'a': 1} | {x: 1, y: null}
UPDATE t SET v = 4 WHERE p = 1 AND c = 1 IF l = [9, 2] AND m['b'] != 1 AND v NOT IN (0, 1);
> [applied] | l      | m        | v
> ----------+--------+----------+--
> true      | [9, 2] | {'a': 1} | 2

-- A missing row is all nulls, and a collection without elements equals null.
UPDATE t SET v = 1 WHERE p = 1 AND c = 2 IF v < 5;
> [applied] | v
> ----------+-----
> false     | null
UPDATE t SET v = 1 WHERE p = 1 AND c = 2 IF EXISTS;
> [applied] | p    | c    | s    | l    | m    | u    | v
> ----------+------+------+------+------+------+------+-----
> false     | null | null | null | null | null | null | null
UPDATE t SET v = 1 WHERE p = 1 AND c = 2 IF v = null AND l = [];
> [applied] | l    | v
> ----------+------+-----
> true      | null | null
DELETE FROM t WHERE p = 1 AND c = 2 IF EXISTS;
> [applied] | p | c | s    | l    | m    | u    | v
> ----------+---+---+------+------+------+------+--
> true      | 1 | 2 | null | null | null | null | 1

-- Without a clustering key, existence is that of the static cells, and they show beside a missing row.
INSERT INTO t (p, s) VALUES (1, 7) IF NOT EXISTS;
> [applied] | p | c    | s    | l    | m    | u    | v
> ----------+---+------+------+------+------+------+-----
> true      | 1 | null | null | null | null | null | null
INSERT INTO t (p, s) VALUES (1, 8) IF NOT EXISTS;
> [applied] | p | c    | s | l    | m    | u    | v
> ----------+---+------+---+------+------+------+-----
> false     | 1 | null | 7 | null | null | null | null
UPDATE t SET v = 5 WHERE p = 1 AND c = 5 IF s = 7 AND v = null;
> [applied] | s | v
> ----------+---+-----
> true      | 7 | null

-- A batch answers a row a statement, and applies all or nothing.
BEGIN BATCH
  UPDATE t SET v = 0 WHERE p = 1 AND c = 1 IF v = 4;
  UPDATE t SET v = 0 WHERE p = 1 AND c = 5 IF v = 4;
  DELETE s FROM t WHERE p = 1;
APPLY BATCH;
> [applied] | p | c    | v
> ----------+---+------+-----
> false     | 1 | 1    | 4
> false     | 1 | 5    | 5
> false     | 1 | null | null
BEGIN BATCH
  UPDATE t SET v = 0 WHERE p = 1 AND c = 1 IF v = 4;
  DELETE FROM t WHERE p = 1 AND c > 1;
APPLY BATCH;
> [applied] | p | c    | v
> ----------+---+------+-----
> true      | 1 | 1    | 4
> true      | 1 | null | null
SELECT c, s, v FROM t;
> c | s | v
> --+---+--
> 1 | 7 | 0
DELETE FROM t WHERE p = 1 IF s = 7;
> [applied] | s
> ----------+--
> true      | 7
SELECT c, s, v FROM t;
> c | s | v
> --+---+--

-- The key that is read is the key that is written.
CREATE TABLE events (id timeuuid PRIMARY KEY, v int);
INSERT INTO events (id, v) VALUES (now(), 1) IF NOT EXISTS;
> [applied] | id   | v
> ----------+------+-----
> true      | null | null
INSERT INTO events (id, v) VALUES (now(), 1) IF NOT EXISTS;
> [applied] | id   | v
> ----------+------+-----
> true      | null | null
SELECT count(*) FROM events;
> count
> -----
> 2

UPDATE t SET v = 1 WHERE p = 1 AND c = 1 IF v > null;
> Invalid: Invalid comparison with null for operator ">"
.bind ["<unset>"]
UPDATE t SET v = 1 WHERE p = 1 AND c = 1 IF v = ?;
> Invalid: Unexpected unset value for bind variable 0 (v)
UPDATE t SET v = 1 WHERE p = 1 AND c = 1 IF c = 1;
> Invalid: PRIMARY KEY column 'c' cannot have IF conditions
UPDATE t SET v = 1 WHERE p IN (1, 2) AND c = 1 IF v = 1;
> Invalid: IN on the partition key is not supported with conditional updates
UPDATE t SET v = 1 WHERE p = 1 AND c IN (1, 2) IF v = 1;
> Invalid: IN on the clustering key columns is not supported with conditional updates
UPDATE t SET v = 1 WHERE p = 1 AND c = 1 AND c = 2 IF v = 1;
> Invalid: The WHERE clause of a conditional write must name a row, but it names none
UPDATE t SET s = 1 WHERE p = 1 IF v = 1;
> Invalid: Missing mandatory PRIMARY KEY part c
DELETE FROM t WHERE p = 1 AND c > 1 IF EXISTS;
> Invalid: A DELETE with a condition on a row needs the whole PRIMARY KEY, but c has no = relation
UPDATE t USING TIMESTAMP 1 SET v = 1 WHERE p = 1 AND c = 1 IF v = 1;
> Invalid: Cannot provide custom timestamp for conditional updates
BEGIN BATCH UPDATE t SET s = 1 WHERE p = 1 IF s = 1 UPDATE t SET s = 1 WHERE p = 2 APPLY BATCH;
> Invalid: Batch with conditions cannot span multiple partitions
BEGIN BATCH UPDATE t SET s = 1 WHERE p = 1 IF s = 1 INSERT INTO events (id) VALUES (now()) APPLY BATCH;
> Invalid: Batch with conditions cannot span multiple tables
BEGIN BATCH DELETE FROM t WHERE p = 1 AND c = 1 IF EXISTS INSERT INTO t (p, c) VALUES (1, 1) IF NOT EXISTS APPLY BATCH;
> Invalid: Cannot mix IF EXISTS and IF NOT EXISTS conditions for the same row

-- A missing collection equals the empty one, but like any null it is neither less nor greater than a value.
CREATE TABLE missing (p int PRIMARY KEY, l list<int>, v int);
UPDATE missing SET v = 1 WHERE p = 1 IF l < [1];
> [applied] | l
> ----------+-----
> false     | null
UPDATE missing SET v = 1 WHERE p = 1 IF l = [];
> [applied] | l
> ----------+-----
> true      | null
