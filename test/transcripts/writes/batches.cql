CREATE TABLE t (k int PRIMARY KEY, v int, l list<int>);
CREATE TABLE other (k int PRIMARY KEY, v int);
CREATE TABLE counts (k int PRIMARY KEY, n counter);

-- Appends and prepends keep the order of their statements.
.bind [42, 3]
BEGIN BATCH USING TIMESTAMP ?
  UPDATE t SET l = l + [?, 4], v = 1 WHERE k = 1;
  UPDATE t SET l = l + [5] WHERE k = 1;
  UPDATE t SET l = [2] + l WHERE k = 1;
  UPDATE t SET l = [0, 1] + l WHERE k = 1;
  INSERT INTO other (k, v) VALUES (2, 2);
APPLY BATCH;
SELECT l, writetime(v) FROM t;
> l                  | writetime(v)
> -------------------+-------------
> [0, 1, 2, 3, 4, 5] | 42
SELECT k, writetime(v) FROM other;
> k | writetime(v)
> --+-------------
> 2 | 42

-- The statements share a timestamp, so a deletion wins wherever it stands.
BEGIN UNLOGGED BATCH
  DELETE FROM other WHERE k = 2;
  INSERT INTO other (k, v) VALUES (2, 3);
APPLY BATCH;

-- An error in one statement applies none.
BEGIN BATCH
  INSERT INTO other (k, v) VALUES (3, 3);
  UPDATE t SET l[9] = 0 WHERE k = 1;
APPLY BATCH;
> Invalid: List index 9 out of bound, list has size 6
SELECT * FROM other;
> k | v
> --+--

BEGIN BATCH APPLY BATCH;
BEGIN BATCH USING TTL 1 INSERT INTO t (k) VALUES (1) APPLY BATCH;
> Invalid: Global TTL on the BATCH statement is not supported.
BEGIN BATCH USING TIMESTAMP 1 INSERT INTO t (k) VALUES (1) USING TIMESTAMP 2 APPLY BATCH;
> Invalid: Timestamp must be set either on BATCH or individual statements
BEGIN BATCH UPDATE counts SET n += 1 WHERE k = 1 APPLY BATCH;
> Invalid: Cannot include a counter statement in a logged batch
BEGIN COUNTER BATCH INSERT INTO t (k) VALUES (1) APPLY BATCH;
> Invalid: Cannot include non-counter statement in a counter batch
BEGIN UNLOGGED BATCH UPDATE counts SET n += 1 WHERE k = 1 INSERT INTO t (k) VALUES (1) APPLY BATCH;
> Invalid: Counter and non-counter mutations cannot exist in the same batch
