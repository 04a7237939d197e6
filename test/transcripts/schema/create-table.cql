CREATE TABLE t (v text, c2 int, c1 int, s int STATIC, p2 int, p1 int, PRIMARY KEY ((p1, p2), c1, c2))
  WITH CLUSTERING ORDER BY (c1 DESC);
SELECT column_name, kind, position, clustering_order, type FROM system_schema.columns
  WHERE keyspace_name = 'ks' AND table_name = 't';
> column_name | kind          | position | clustering_order | type
> ------------+---------------+----------+------------------+-----
> c1          | clustering    | 0        | desc             | int
> c2          | clustering    | 1        | asc              | int
> p1          | partition_key | 0        | none             | int
> p2          | partition_key | 1        | none             | int
> s           | static        | -1       | none             | int
> v           | regular       | -1       | none             | text
CREATE TABLE t (k int PRIMARY KEY);
> AlreadyExists: Table ks.t already exists
CREATE TABLE IF NOT EXISTS t (k int PRIMARY KEY);
SELECT * FROM t;
> p1 | p2 | c1 | c2 | s | v
> ---+----+----+----+---+--

-- Names.
CREATE TABLE nowhere.t (k int PRIMARY KEY);
> Invalid: Keyspace nowhere does not exist
CREATE TABLE system.t (k int PRIMARY KEY);
> Unauthorized: system keyspace is not user-modifiable
CREATE TABLE "a/b" (k int PRIMARY KEY);
> Invalid: "a/b" is not a valid table name: use only ASCII letters, digits and underscores
CREATE TABLE bad (k int PRIMARY KEY, k text);
> Invalid: Multiple definition of identifier k

-- Keys.
CREATE TABLE bad (k int);
> Invalid: No PRIMARY KEY specified (exactly one required)
CREATE TABLE bad (k int PRIMARY KEY, v int, PRIMARY KEY (v));
> Invalid: Multiple PRIMARY KEYs specified (exactly one required)
CREATE TABLE bad (k int, PRIMARY KEY (k, c));
> Invalid: Unknown definition c referenced in PRIMARY KEY
CREATE TABLE bad (k int, PRIMARY KEY (k, k));
> Invalid: Duplicate column 'k' in PRIMARY KEY
CREATE TABLE bad (k set<int> PRIMARY KEY);
> Invalid: Invalid non-frozen collection type set<int> for PRIMARY KEY column 'k'
CREATE TABLE bad (k counter PRIMARY KEY);
> Invalid: counter type is not supported for PRIMARY KEY column 'k'
CREATE TABLE bad (k int, c frozen<list<duration>>, PRIMARY KEY (k, c));
> Invalid: duration type is not supported for PRIMARY KEY column 'c'
CREATE TABLE bad (k int, c int STATIC, PRIMARY KEY (k, c));
> Invalid: Static column c cannot be part of the PRIMARY KEY
CREATE TABLE bad (k int PRIMARY KEY, s int STATIC);
> Invalid: Static columns are only useful (and thus allowed) if the table has at least one clustering column
CREATE TABLE bad (k int, a int, b int, PRIMARY KEY (k, a, b)) WITH CLUSTERING ORDER BY (b DESC);
> Invalid: The order of columns in the CLUSTERING ORDER directive must be that of the clustering key: (a, b)
CREATE TABLE bad (k int, a int, PRIMARY KEY (k, a)) WITH CLUSTERING ORDER BY (a DESC, k ASC);
> Invalid: Only clustering key columns can be defined in CLUSTERING ORDER directive, and k is not one

-- Counters.
CREATE TABLE bad (k int PRIMARY KEY, c counter, v int);
> ConfigurationError: Cannot mix counter and non counter columns (v) in the same table
CREATE TABLE bad (k int PRIMARY KEY, c counter) WITH default_time_to_live = 10;
> Invalid: Cannot set default_time_to_live on a table with counters

-- Compact storage, which drivers recognize by the flags.
CREATE TABLE plain (k int PRIMARY KEY, a int, b int) WITH COMPACT STORAGE;
CREATE TABLE dense (k int, c int, v int, PRIMARY KEY (k, c)) WITH COMPACT STORAGE;
CREATE TABLE tally (k int, c int, d int, n counter, PRIMARY KEY (k, c, d)) WITH COMPACT STORAGE;
SELECT table_name, flags FROM system_schema.tables WHERE keyspace_name = 'ks';
> table_name | flags
> -----------+---------------------------------
> dense      | {'dense'}
> plain      | {}
> t          | {'compound'}
> tally      | {'compound', 'counter', 'dense'}
CREATE TABLE bad (k int PRIMARY KEY) WITH COMPACT STORAGE;
> Invalid: COMPACT STORAGE with non-composite PRIMARY KEY requires a column not part of the PRIMARY KEY
CREATE TABLE bad (k int PRIMARY KEY, v list<int>) WITH COMPACT STORAGE;
> Invalid: Non-frozen collections and UDTs are not supported with COMPACT STORAGE
CREATE TABLE bad (k int, c int, s int STATIC, PRIMARY KEY (k, c)) WITH COMPACT STORAGE;
> Invalid: Static columns are not supported in COMPACT STORAGE tables
CREATE TABLE bad (k int, c int, a int, b int, PRIMARY KEY (k, c)) WITH COMPACT STORAGE;
> Invalid: COMPACT STORAGE with composite PRIMARY KEY allows no more than one column not part of the PRIMARY KEY (got: a, b)
ALTER TABLE dense ADD w int;
> Invalid: Cannot add new column to a COMPACT STORAGE table
ALTER TABLE plain DROP a;
> Invalid: Cannot drop columns from a COMPACT STORAGE table
ALTER TABLE plain DROP COMPACT STORAGE;
> Invalid: DROP COMPACT STORAGE is not supported

-- A chosen id must be free. Taking a dropped table's id brings none of its data back.
CREATE TABLE named (k int PRIMARY KEY) WITH ID = 5a1c395e-b41f-11e5-9f22-ba0be0483c18;
CREATE TABLE bad (k int PRIMARY KEY) WITH ID = '5A1C395E-B41F-11E5-9F22-BA0BE0483C18';
> Invalid: Table with ID 5a1c395e-b41f-11e5-9f22-ba0be0483c18 already exists: ks.named
CREATE TABLE bad (k int PRIMARY KEY) WITH ID = 5;
> ConfigurationError: Invalid table id: it must be a UUID
INSERT INTO named (k) VALUES (1);
.flush
DROP TABLE named;
CREATE TABLE named (k int PRIMARY KEY) WITH ID = 5a1c395e-b41f-11e5-9f22-ba0be0483c18;
SELECT id FROM system_schema.tables WHERE keyspace_name = 'ks' AND table_name = 'named';
> id
> ------------------------------------
> 5a1c395e-b41f-11e5-9f22-ba0be0483c18
SELECT * FROM named;
> k
> -

DROP TABLE bad;
> Invalid: Cannot drop non existing table 'bad' in keyspace 'ks'
DROP TABLE IF EXISTS bad;
DROP TABLE IF EXISTS nowhere.bad;
DROP TABLE system.local;
> Unauthorized: system keyspace is not user-modifiable
