CREATE TYPE point (x int);
CREATE TYPE line (ends frozen<list<point>>, label ascii);
CREATE TABLE t (k int, c frozen<point>, l line, PRIMARY KEY (k, c));
INSERT INTO t (k, c, l) VALUES (0, {x: 1}, {ends: [{x: 2}], label: 'old'});
.flush

-- A change reaches every type and table that uses the type, and keys written before it are still found.
ALTER TYPE point ADD y int;
ALTER TYPE point RENAME x TO east AND y TO north;
ALTER TYPE line ALTER label TYPE text;
UPDATE t SET l.label = 'né' WHERE k = 0 AND c = {east: 1, north: null};
INSERT INTO t (k, c, l) VALUES (0, {east: 1, north: 5}, {ends: [{north: 6}]});
SELECT * FROM t;
> k | c                      | l
> --+------------------------+----------------------------------------------
> 0 | {east: 1, north: null} | {ends: [{east: 2, north: null}], label: 'né'}
> 0 | {east: 1, north: 5}    | {ends: [{east: null, north: 6}], label: null}
SELECT * FROM system_schema.types WHERE keyspace_name = 'ks';
> keyspace_name | type_name | field_names       | field_types
> --------------+-----------+-------------------+----------------------------------------
> ks            | line      | ['ends', 'label'] | ['frozen<list<frozen<point>>>', 'text']
> ks            | point     | ['east', 'north'] | ['int', 'int']

CREATE TYPE point (z int);
> Invalid: A user type of name ks.point already exists
CREATE TYPE IF NOT EXISTS point (z int);
CREATE TYPE bad (a int, a text);
> Invalid: Duplicate field name a in type bad
CREATE TYPE bad (a counter);
> Invalid: A user type cannot contain counters
CREATE TYPE bad (a point);
> Invalid: A user type cannot contain non-frozen user type fields
CREATE TYPE bad (a frozen<bad>);
> Invalid: Unknown type ks.bad
CREATE TYPE "int" (a int);
> Invalid: Invalid (reserved) user type name int
ALTER TYPE point ADD east int;
> Invalid: Cannot add new field east to type ks.point: a field of the same name already exists
ALTER TYPE point ADD IF NOT EXISTS east int;
ALTER TYPE point RENAME east TO north;
> Invalid: Duplicate field name north in type point
ALTER TYPE point RENAME west TO south;
> Invalid: Unknown field west in user type
ALTER TYPE point ALTER east TYPE varint;
> ConfigurationError: Cannot change east from type int to type varint: types are not order-compatible
ALTER TYPE point ADD path frozen<line>;
> Invalid: Cannot add new field path to type ks.point: this would create a circular reference
ALTER TYPE missing ADD a int;
> Invalid: No user type named ks.missing exists
ALTER TYPE IF EXISTS missing ADD a int;

-- A new field must suit every place where the type is used.
ALTER TYPE point ADD wait duration;
> Invalid: duration type is not supported for PRIMARY KEY column 'c'
ALTER TYPE line ADD tags set<text>;
> Invalid: Non-frozen UDTs with nested non-frozen collections are not supported: column 'l'
CREATE TYPE tag (name text);
CREATE TYPE tags (members frozen<set<tag>>);
ALTER TYPE tag ADD wait duration;
> Invalid: Durations are not allowed inside the sets or map keys of 'members'
CREATE TABLE keyed (k frozen<tags> PRIMARY KEY);
ALTER TYPE tag ADD weight int;
> Invalid: Cannot add new field weight to type ks.tag: it is used in the partition key of table ks.keyed

-- A type goes only once nothing uses it. A dropped column does not count.
DROP TYPE point;
> Invalid: Cannot drop user type ks.point as it is still used by user type ks.line
DROP TYPE line;
> Invalid: Cannot drop user type ks.line as it is still used by table ks.t
ALTER TABLE t DROP l;
DROP TYPE line;
SELECT column_name, type FROM system_schema.dropped_columns WHERE keyspace_name = 'ks';
> column_name | type
> ------------+-----------------------------------------------------------
> l           | frozen<tuple<frozen<list<frozen<tuple<int, int>>>>, text>>
DROP TYPE line;
> Invalid: No user type named ks.line exists
DROP TYPE IF EXISTS line;
