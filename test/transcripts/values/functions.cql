CREATE TABLE t (k int, c timeuuid, v tinyint, PRIMARY KEY (k, c));

-- Time UUIDs rise within one millisecond.
INSERT INTO t (k, c, v) VALUES (1, now(), 100);
INSERT INTO t (k, c, v) VALUES (1, now(), 50);
.advance 1h
INSERT INTO t (k, c, v) VALUES (1, now(), 1 + 2);
SELECT v FROM t WHERE k = 1 AND c < now();
> v
> ---
> 100
> 50
> 3
SELECT v FROM t WHERE k = 1 AND c > maxTimeuuid(currentTimestamp() - 30m);
> v
> -
> 3

-- A result column is named after its expression, with no more than it takes.
SELECT CAST(k AS int), k - (k / 2) + 1, (k + 1) * 2 - (k - 1) FROM t LIMIT 1;
> k | k - k / 2 + 1 | (k + 1) * 2 - (k - 1)
> --+---------------+----------------------
> 1 | 2             | 4
SELECT [1, 2][0] FROM t;
> Invalid: Element selection is only allowed on sets and maps, but [1, 2] is a list

SELECT count(v), min(v), max(v), avg(v), sum(CAST(v AS int)) FROM t;
> system.count(v) | system.min(v) | system.max(v) | system.avg(v) | system.sum(cast(v as int))
> ----------------+---------------+---------------+---------------+---------------------------
> 3               | 3             | 100           | 51            | 153
SELECT sum(v) FROM t;
> Invalid: Sum overflow: the sum does not fit in tinyint. Cast the values to a wider type

-- token() computes a key of its own, which leaves that of the statement alone.
CREATE TABLE tokens (k int, c bigint, v bigint, PRIMARY KEY (k, c));
.bind [1, 2, 3]
INSERT INTO tokens (k, c, v) VALUES (?, token(?), token(?));
.bind [1, 2]
SELECT k, token(k), c, v FROM tokens WHERE k = ? AND c = token(?);
> k | system.token(k)      | c                    | v
> --+----------------------+----------------------+--------------------
> 1 | -4069959284402364209 | -3248873570005575792 | 9010454139840013625
