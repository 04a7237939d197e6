CREATE TABLE t (p int, a int, b int, s int static, v int, PRIMARY KEY (p, a, b)) WITH CLUSTERING ORDER BY (a ASC, b DESC);
UPDATE t SET v = 0, s = 7 WHERE p IN (1, 2) AND a IN (1, 2, 3) AND b IN (1, 2, 3);
.flush

-- A row, a prefix, and a range of a descending column.
DELETE FROM t WHERE p = 1 AND a = 1 AND b = 2;
DELETE FROM t WHERE p = 1 AND a = 2;
DELETE FROM t WHERE p = 1 AND a = 3 AND b > 1;
SELECT a, b, s FROM t WHERE p = 1;
> a | b | s
> --+---+--
> 1 | 3 | 7
> 1 | 1 | 7
> 3 | 1 | 7

-- A range over columns of both directions goes by value.
DELETE FROM t WHERE p = 2 AND (a, b) > (1, 1) AND (a, b) <= (3, 2);
.flush
.compact
SELECT a, b FROM t WHERE p = 2;
> a | b
> --+--
> 1 | 1
> 3 | 3

-- Clauses that name no row change nothing.
DELETE FROM t WHERE p = 2 AND a > 3 AND a < 1;
DELETE FROM t WHERE p IN ();
UPDATE t SET s = 0, v = 1 WHERE p = 2 AND a IN () AND b = 1;
SELECT a, b, s, v FROM t WHERE p = 2;
> a | b | s | v
> --+---+---+--
> 1 | 1 | 7 | 0
> 3 | 3 | 7 | 0

-- A range leaves the static cells; the partition takes them along.
DELETE FROM t WHERE p = 2 AND a >= 0;
DELETE FROM t WHERE p = 1;
SELECT * FROM t;
> p | a    | b    | s | v
> --+------+------+---+-----
> 2 | null | null | 7 | null
DELETE s FROM t WHERE p = 2;
SELECT * FROM t;
> p | a | b | s | v
> --+---+---+---+--

UPDATE t SET v = 1 WHERE p = 1 AND a = 1;
> Invalid: Missing mandatory PRIMARY KEY part b
UPDATE t SET v = 1 WHERE p = 1 AND a = 1 AND b > 1;
> Invalid: Slice restrictions are not supported on the clustering columns in UPDATE statements
UPDATE t SET v = 1 WHERE a = 1 AND b = 1;
> Invalid: Some partition key parts are missing: p
UPDATE t SET b = 1 WHERE p = 1 AND a = 1 AND b = 1;
> Invalid: PRIMARY KEY part b found in SET part
UPDATE t SET v = 1, v = 2 WHERE p = 1 AND a = 1 AND b = 1;
> Invalid: Multiple incompatible setting of column v
UPDATE t SET v = v + 1 WHERE p = 1 AND a = 1 AND b = 1;
> Invalid: Invalid operation (v = v + 1) for non counter column v
UPDATE t SET s = 1 WHERE p = 1 AND a = 1 AND b = 1;
> Invalid: Invalid restrictions on clustering columns since the UPDATE statement modifies only static columns
DELETE v FROM t WHERE p = 1 AND a = 1;
> Invalid: Range deletions are not supported for specific columns. Primary key column 'b' must be specified in order to modify column 'v'
DELETE a FROM t WHERE p = 1 AND a = 1 AND b = 1;
> Invalid: PRIMARY KEY part a found in the columns to delete
DELETE FROM t WHERE p = 1 AND v = 1;
> Invalid: Non PRIMARY KEY columns found in where clause: v

-- A compact row has no life of its own, and its key may stop short.
CREATE TABLE dense (p int, a int, b int, v int, PRIMARY KEY (p, a, b)) WITH COMPACT STORAGE;
INSERT INTO dense (p, a, b, v) VALUES (1, 1, 1, 11);
INSERT INTO dense (p, a, v) VALUES (1, 1, 10);
INSERT INTO dense (p, a, b, v) VALUES (1, 2, 1, 21);
UPDATE dense SET v = null WHERE p = 1 AND a = 2 AND b = 1;
SELECT * FROM dense;
> p | a | b    | v
> --+---+------+---
> 1 | 1 | null | 10
> 1 | 1 | 1    | 11
UPDATE dense SET v = 9 WHERE p = 1 AND a = 1 IF v = 10;
> [applied] | v
> ----------+---
> true      | 10
INSERT INTO dense (p, a, b) VALUES (1, 1, 1);
> Invalid: Column v is mandatory for this COMPACT STORAGE table
INSERT INTO dense (p, b, v) VALUES (1, 1, 1);
> Invalid: PRIMARY KEY column "b" cannot be restricted as preceding column "a" is not restricted
INSERT INTO dense (p, v) VALUES (1, 1);
> Invalid: Missing mandatory PRIMARY KEY part a
DELETE FROM dense WHERE p = 1 AND a = 1;
SELECT * FROM dense;
> p | a | b | v
> --+---+---+--
