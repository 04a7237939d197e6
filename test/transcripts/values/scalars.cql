CREATE TABLE t (k int PRIMARY KEY, a ascii, b blob, d date, de decimal, du duration, f float, i inet, t time,
  ts timestamp, v varint);
INSERT INTO t (k, a, b, d, de, du, f, i, t, ts, v) VALUES (1, 'it''s', 0xcafe, '2017-12-27', 1.50, 1mo36h, 5.2, '::1',
  '11:57:42.5', '2017-12-27 12:57:42.5+01:00', -123456789012345678901234567890);
SELECT JSON * FROM t;
> [json]
> ------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------
> {"k": 1, "a": "it's", "b": "0xcafe", "d": "2017-12-27", "de": 1.50, "du": "1mo36h", "f": 5.2, "i": "::1", "t": "11:57:42.500000000", "ts": "2017-12-27 11:57:42.500Z", "v": -123456789012345678901234567890}
SELECT CAST(ts AS text), CAST(ts AS date), CAST(de AS int), CAST(f AS double), ts - du, de * v FROM t;
> cast(ts as text)         | cast(ts as date) | cast(de as int) | cast(f as double) | ts - du                  | de * v
> -------------------------+------------------+-----------------+-------------------+--------------------------+-----------------------------------
> 2017-12-27T11:57:42.500Z | 2017-12-27       | 1               | 5.199999809265137 | 2017-11-25T23:57:42.500Z | -185185183518518518351851851835.00

-- The empty value is not null.
UPDATE t SET v = blobAsVarint(0x), f = null WHERE k = 1;
SELECT varintAsBlob(v), floatAsBlob(f), toJson(v), v + 1 FROM t;
> system.varintasblob(v) | system.floatasblob(f) | system.tojson(v) | v + 1
> -----------------------+-----------------------+------------------+------
> 0x                     | null                  | ""               | null

UPDATE t SET a = 'é' WHERE k = 1;
> Invalid: Invalid ASCII character in string literal: 'é'
UPDATE t SET d = '2017-02-29' WHERE k = 1;
> Invalid: Unable to coerce '2017-02-29' to a formatted date (yyyy-mm-dd)
UPDATE t SET f = '1' WHERE k = 1;
> Invalid: Invalid STRING constant (1) for "f" of type float
UPDATE t SET v = fromJson('1.5') WHERE k = 1;
> FunctionFailure: fromJson() failed: Unable to make varint from '1.5'
SELECT k / 0 FROM t;
> FunctionFailure: the operation 'int / int' failed: / by zero

-- Stored rows follow the order of their type.
CREATE TABLE doubles (k int, c double, PRIMARY KEY (k, c));
BEGIN BATCH
  INSERT INTO doubles (k, c) VALUES (1, NaN);
  INSERT INTO doubles (k, c) VALUES (1, 0.0);
  INSERT INTO doubles (k, c) VALUES (1, -0.0);
  INSERT INTO doubles (k, c) VALUES (1, -Infinity);
  INSERT INTO doubles (k, c) VALUES (1, blobAsDouble(0x));
APPLY BATCH;
SELECT doubleAsBlob(c), CAST(c AS text) FROM doubles WHERE k = 1;
> system.doubleasblob(c) | cast(c as text)
> -----------------------+----------------
> 0x                     | null
> 0xfff0000000000000     | -Infinity
> 0x8000000000000000     | -0
> 0x0000000000000000     | 0
> 0x7ff8000000000000     | NaN
