CREATE TABLE t (k int, c ascii, a int, PRIMARY KEY (k, c));
ALTER TABLE t ADD (b set<int>, s text STATIC);
UPDATE t SET a = 1, b = {2}, s = 'x' WHERE k = 0 AND c = 'both';
UPDATE t SET a = 1 WHERE k = 0 AND c = 'only a';
.flush
SELECT * FROM t;
> k | c      | s | a | b
> --+--------+---+---+-----
> 0 | both   | x | 1 | {2}
> 0 | only a | x | 1 | null

-- A statement that fails in part changes nothing.
ALTER TABLE t ADD (d int, a int);
> Invalid: Invalid column name a because it conflicts with an existing column
ALTER TABLE t DROP (a, c);
> Invalid: Cannot drop PRIMARY KEY part c
ALTER TABLE t DROP (a, missing);
> Invalid: Column missing was not found in table t
ALTER TABLE t ADD IF NOT EXISTS a text;
ALTER TABLE t DROP IF EXISTS missing;
SELECT * FROM t;
> k | c      | s | a | b
> --+--------+---+---+-----
> 0 | both   | x | 1 | {2}
> 0 | only a | x | 1 | null

-- A dropped column takes with it the rows that had nothing else, and comes back empty.
ALTER TABLE t DROP a;
ALTER TABLE t ADD a text;
SELECT * FROM t;
> k | c    | s | a    | b
> --+------+---+------+----
> 0 | both | x | null | {2}
UPDATE t SET a = 'new' WHERE k = 0 AND c = 'both';
.flush
.compact
SELECT * FROM t;
> k | c    | s | a   | b
> --+------+---+-----+----
> 0 | both | x | new | {2}
ALTER TABLE t DROP (b, s) USING TIMESTAMP 86400000000;
SELECT column_name, kind, type, dropped_time FROM system_schema.dropped_columns
  WHERE keyspace_name = 'ks' AND table_name = 't' AND column_name > 'a';
> column_name | kind    | type     | dropped_time
> ------------+---------+----------+-------------------------
> b           | regular | set<int> | 1970-01-02T00:00:00.000Z
> s           | static  | text     | 1970-01-02T00:00:00.000Z
ALTER TABLE t ADD b set<text>;
> Invalid: Cannot re-add previously dropped column 'b' of type set<text>, incompatible with previous type set<int>
ALTER TABLE t ADD s text;
> Invalid: Cannot re-add previously dropped column 's' of kind REGULAR, incompatible with previous kind STATIC

-- A drop with a timestamp spares later cells, also through a compaction, for a column that comes back with its type.
CREATE TABLE dated (k int PRIMARY KEY, v int, s set<int>);
UPDATE dated USING TIMESTAMP 20 SET v = 20, s = s + {1, 3} WHERE k = 0;
UPDATE dated USING TIMESTAMP 21 SET s = s + {2} WHERE k = 0;
UPDATE dated USING TIMESTAMP 31 SET v = 31 WHERE k = 1;
.bind [20]
ALTER TABLE dated DROP (v, s) USING TIMESTAMP ?;
SELECT * FROM dated;
> k
> -
ALTER TABLE dated ADD s set<int>;
SELECT * FROM dated;
> k | s
> --+----
> 0 | {2}
.flush
.compact
ALTER TABLE dated ADD v int;
SELECT * FROM dated;
> k | s    | v
> --+------+-----
> 1 | null | 31
> 0 | {2}  | null
-- An earlier timestamp uncovers nothing.
ALTER TABLE dated DROP v USING TIMESTAMP 5;
ALTER TABLE dated ADD v int;
UPDATE dated USING TIMESTAMP 19 SET v = 19 WHERE k = 0;
SELECT * FROM dated;
> k | s    | v
> --+------+-----
> 1 | null | 31
> 0 | {2}  | null
-- Another type, or a drop without a timestamp, leaves no cells.
ALTER TABLE dated DROP v USING TIMESTAMP 25;
.bind ["<unset>"]
ALTER TABLE dated DROP s USING TIMESTAMP ?;
ALTER TABLE dated ADD (v text, s set<int>);
SELECT * FROM dated;
> k | s | v
> --+---+--
.bind [null]
ALTER TABLE dated DROP s USING TIMESTAMP ?;
> Invalid: Invalid null or empty value of timestamp
ALTER TABLE dated DROP s USING TIMESTAMP 9223372036854775808;
> Invalid: Invalid timestamp 9223372036854775808: it must be a bigint

-- Only key columns are renamed.
ALTER TABLE t RENAME k TO id AND c TO name;
ALTER TABLE t RENAME a TO z;
> Invalid: Cannot rename non PRIMARY KEY part a
ALTER TABLE t RENAME id TO a;
> Invalid: Cannot rename column id to a: another column of that name already exists
ALTER TABLE t RENAME IF EXISTS missing TO z;
SELECT * FROM t WHERE id = 0 AND name = 'both';
> id | name | a
> ---+------+----
> 0  | both | new

-- A column takes another type only if its bytes, and their order in a key, stay right.
ALTER TABLE t ALTER name TYPE text;
ALTER TABLE t ALTER a TYPE blob;
ALTER TABLE t ALTER id TYPE varint;
ALTER TABLE t ALTER a TYPE text;
> ConfigurationError: Cannot change a from type blob to type text: types are incompatible
SELECT * FROM t WHERE name = 'both' ALLOW FILTERING;
> id | name | a
> ---+------+---------
> 0  | both | 0x6e6577
CREATE TABLE u (k int, c int, s set<int>, PRIMARY KEY (k, c));
ALTER TABLE u ALTER c TYPE varint;
> ConfigurationError: Cannot change c from type int to type varint: types are not order-compatible
ALTER TABLE u ALTER s TYPE set<varint>;
> ConfigurationError: Cannot change s from type set<int> to type set<varint>: types are incompatible
ALTER TABLE u ALTER s TYPE frozen<set<int>>;
> ConfigurationError: Cannot change s from type set<int> to type frozen<set<int>>: types are incompatible

-- Counters and other columns never share a table.
ALTER TABLE u ADD n counter;
> ConfigurationError: Cannot add a counter column (n) in a non counter column family
CREATE TABLE tally (k int PRIMARY KEY, n counter);
ALTER TABLE tally ADD v int;
> ConfigurationError: Cannot add a non counter column (v) in a counter column family
ALTER TABLE tally ADD s counter STATIC;
> Invalid: Static columns are only useful (and thus allowed) if the table has at least one clustering column
ALTER TABLE tally DROP n;
ALTER TABLE tally ADD n counter;
> Invalid: Cannot re-add previously dropped column 'n' to a counter table

ALTER TABLE missing ADD v int;
> Invalid: unconfigured table missing
ALTER TABLE IF EXISTS missing ADD v int;
ALTER TABLE system.local ADD v int;
> Unauthorized: system keyspace is not user-modifiable

-- TRUNCATE removes rows from files and from memory, whatever their timestamps.
INSERT INTO u (k, c) VALUES (1, 1);
.flush
INSERT INTO u (k, c) VALUES (2, 2);
TRUNCATE u USING TIMEOUT 0s;
> Overloaded: Truncating ks.u timed out, and removed nothing
SELECT count(*) FROM u;
> count
> -----
> 2
.bind ["10s"]
TRUNCATE TABLE u USING TIMEOUT ?;
INSERT INTO u (k, c) VALUES (3, 3) USING TIMESTAMP 1;
SELECT k FROM u;
> k
> -
> 3
TRUNCATE missing;
> Invalid: unconfigured table missing
TRUNCATE system.local;
> Unauthorized: system keyspace is not user-modifiable
