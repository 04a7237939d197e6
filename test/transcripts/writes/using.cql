CREATE TABLE t (k int PRIMARY KEY, v int) WITH default_time_to_live = 100;

-- No TTL or an unset one takes the table's; 0 and null turn it off.
INSERT INTO t (k, v) VALUES (1, 1);
.bind ["<unset>"]
INSERT INTO t (k, v) VALUES (2, 2) USING TTL ?;
INSERT INTO t (k, v) VALUES (3, 3) USING TTL 0;
.bind [null]
UPDATE t USING TTL ? SET v = 4 WHERE k = 4;
UPDATE t USING TTL 10 SET v = 5 WHERE k = 5;
.advance 5s
SELECT k FROM t WHERE k IN (1, 2, 3, 4, 5);
> k
> -
> 1
> 2
> 3
> 4
> 5
.advance 6s
SELECT k FROM t WHERE k IN (1, 2, 3, 4, 5);
> k
> -
> 1
> 2
> 3
> 4
.advance 90s
SELECT k, ttl(v) FROM t WHERE k IN (1, 2, 3, 4, 5);
> k | ttl(v)
> --+-------
> 3 | null
> 4 | null
INSERT INTO t (k) VALUES (1) USING TTL -1;
> Invalid: A TTL must be greater or equal to 0, but was -1
INSERT INTO t (k) VALUES (1) USING TTL 630720001;
> Invalid: ttl is too large. requested (630720001) maximum (630720000)

-- The longest TTL reaches past 2038.
INSERT INTO t (k, v) VALUES (6, 6) USING TTL 630720000;
.flush
SELECT v FROM t WHERE k = 6;
> v
> -
> 6

-- Timestamps use all 64 bits, and decide which write wins.
INSERT INTO t (k, v) VALUES (7, 1) USING TIMESTAMP -9223372036854775807;
SELECT v, writetime(v) FROM t WHERE k = 7;
> v | writetime(v)
> --+---------------------
> 1 | -9223372036854775807
.bind [20]
UPDATE t USING TIMESTAMP ? SET v = 2 WHERE k = 7;
UPDATE t USING TIMESTAMP 10 SET v = 3 WHERE k = 7;
DELETE FROM t USING TIMESTAMP 19 WHERE k = 7;
SELECT v, writetime(v) FROM t WHERE k = 7;
> v | writetime(v)
> --+-------------
> 2 | 20
DELETE v FROM t USING TIMESTAMP 20 WHERE k = 7;
SELECT v FROM t WHERE k = 7;
> v
> -
INSERT INTO t (k) VALUES (1) USING TIMESTAMP -9223372036854775808;
> Invalid: Out of bound timestamp, must be greater than -9223372036854775808
.bind [null]
INSERT INTO t (k) VALUES (1) USING TIMESTAMP ?;
> Invalid: Invalid null value of timestamp

-- A timestamp in nanoseconds is refused until the option is turned off.
INSERT INTO t (k, v) VALUES (8, 8) USING TIMESTAMP 4000000000000000001;
> Invalid: Timestamp 4000000000000000001 is more than 3 days into the future; timestamps are in microseconds
UPDATE system.config SET value = 'false' WHERE name = 'restrict_future_timestamp';
INSERT INTO t (k, v) VALUES (8, 8) USING TIMESTAMP 4000000000000000001;
SELECT writetime(v) FROM t WHERE k = 8;
> writetime(v)
> -------------------
> 4000000000000000001

INSERT INTO t (k) VALUES (9) USING TIMEOUT 1h AND TTL 5;
INSERT INTO t (k) VALUES (9) USING TIMEOUT 0ms;
> WriteTimeout: Operation timed out - received only 0 responses from 1 CL=QUORUM: the request was given no time
.bind ["<unset>"]
INSERT INTO t (k) VALUES (9) USING TIMEOUT ?;
> Invalid: Unexpected unset value for bind variable 0 ([timeout])
DELETE FROM system.config WHERE name = 'restrict_future_timestamp';
> Invalid: Nothing can be deleted from system.config
