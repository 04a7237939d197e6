CREATE TABLE t (a int, b text, v int, PRIMARY KEY ((a, b)));
BEGIN BATCH
  INSERT INTO t (a, b, v) VALUES (1, 'x', 10);
  INSERT INTO t (a, b, v) VALUES (1, 'y', 11);
  INSERT INTO t (a, b, v) VALUES (2, 'x', 20);
  INSERT INTO t (a, b, v) VALUES (-3, 'y', 30);
APPLY BATCH;

-- A scan goes in token order; IN goes in the order of the values, each once.
SELECT token(a, b), a, b FROM t;
> system.token(a, b)   | a  | b
> ---------------------+----+--
> -4208019290763983148 | 2  | x
> -1007905505151886710 | -3 | y
> 746584927563629270   | 1  | x
> 1001999129483229833  | 1  | y
SELECT * FROM t WHERE a IN (2, 1, -3, 1, null) AND b IN ('y', 'x');
> a  | b | v
> ---+---+---
> -3 | y | 30
> 1  | x | 10
> 1  | y | 11
> 2  | x | 20
.bind [[2, 1], "x"]
SELECT v FROM t WHERE a IN ? AND b = ?;
> v
> --
> 10
> 20

-- All relations on a column apply.
SELECT v FROM t WHERE a IN (1, 2) AND a > 1 AND b = 'x';
> v
> --
> 20
SELECT v FROM t WHERE a = 1 AND a = 2 AND b = 'x';
> v
> -

-- Null names no partition, and unset is a mistake.
SELECT v FROM t WHERE a IN () AND b = 'x';
> v
> -
.bind [null]
SELECT v FROM t WHERE a = ? AND b = 'x';
> v
> -
.bind ["<unset>"]
SELECT v FROM t WHERE a = ? AND b = 'x';
> Invalid: Unsupported unset value for column a

SELECT v FROM t WHERE token(a, b) = token(1, 'y');
> v
> --
> 11
SELECT v FROM t WHERE token(a, b) > token(1, 'x');
> v
> --
> 11
SELECT v FROM t WHERE token(a, b) <= token(1, 'x');
> v
> --
> 20
> 30
> 10
SELECT v FROM t WHERE token(a, b) > 9223372036854775807;
> v
> -
-- The least token closes the ring.
SELECT count(*) FROM t WHERE token(a, b) > -9223372036854775808 AND token(a, b) <= -9223372036854775808;
> count
> -----
> 4

SELECT v FROM t WHERE token(a) > 0;
> Invalid: Invalid number of arguments in call to function system.token: 2 required but 1 provided
SELECT v FROM t WHERE token(b, a) > 0;
> Invalid: The token function arguments must be in the partition key order: a, b
SELECT v FROM t WHERE token(a, v) > 0;
> Invalid: The token() function must be applied to all partition key components or none of them
SELECT v FROM t WHERE token(a, b) > 0 AND a = 1 ALLOW FILTERING;
> Invalid: The partition key cannot be restricted by both a normal relation and a token relation
SELECT v FROM t WHERE a = 1;
> Invalid: Cannot execute this query as it might involve data filtering and thus may have unpredictable performance. If you want to execute this query despite the performance unpredictability, use ALLOW FILTERING
SELECT v FROM t WHERE a >= 1 AND b = 'x' ALLOW FILTERING;
> v
> --
> 20
> 10
