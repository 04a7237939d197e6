CREATE TABLE t (p int, c int, total counter static, hits counter, PRIMARY KEY (p, c));
UPDATE t SET hits = hits + 5, total = total + 5 WHERE p = 1 AND c IN (1, 2);
.flush
UPDATE t SET hits -= 7 WHERE p = 1 AND c = 2;
.bind ["<unset>", 1]
UPDATE t SET hits = hits + ?, total = total + ? WHERE p = 1 AND c = 1;
SELECT * FROM t;
> p | c | total | hits
> --+---+-------+-----
> 1 | 1 | 6     | 5
> 1 | 2 | 6     | -2

BEGIN COUNTER BATCH
  UPDATE t SET hits = hits + 1 WHERE p = 1 AND c = 1;
  UPDATE t SET hits = hits + 2, hits = hits + 3 WHERE p = 1 AND c = 1;
  UPDATE t SET total = total - 1 WHERE p IN (1, 2);
  DELETE FROM t WHERE p = 1 AND c = 2;
APPLY BATCH;
SELECT * FROM t WHERE p IN (1, 2);
> p | c    | total | hits
> --+------+-------+-----
> 1 | 1    | 5     | 11
> 2 | null | -1    | null
DELETE hits FROM t WHERE p = 1 AND c = 1;
SELECT * FROM t WHERE p = 1;
> p | c    | total | hits
> --+------+-------+-----
> 1 | null | 5     | null

INSERT INTO t (p, c, hits) VALUES (1, 1, 1);
> Invalid: INSERT statements are not allowed on counter tables, use UPDATE instead
UPDATE t SET hits = 1 WHERE p = 1 AND c = 1;
> Invalid: Cannot set the value of counter column hits (counters can only be incremented or decremented)
UPDATE t SET hits = hits + null WHERE p = 1 AND c = 1;
> Invalid: Invalid null value for counter increment of hits
SELECT * FROM t WHERE hits = null ALLOW FILTERING;
> Invalid: Invalid null value for counter increment/decrement or comparison, in column hits
.bind [-9223372036854775808]
UPDATE t SET hits = hits - ? WHERE p = 1 AND c = 1;
> Invalid: The negation of -9223372036854775808 overflows supported counter precision (signed 8 bytes integer)
UPDATE t USING TTL 1 SET hits += 1 WHERE p = 1 AND c = 1;
> Invalid: Cannot provide custom TTL for counter updates
UPDATE t USING TIMESTAMP 1 SET hits += 1 WHERE p = 1 AND c = 1;
> Invalid: Cannot provide custom timestamp for counter updates
UPDATE t SET hits += 1 WHERE p = 1 AND c = 1 IF EXISTS;
> Invalid: Conditional updates are not supported on counter tables
