CREATE TABLE t (p int, c int, s int static, a int, b text, PRIMARY KEY (p, c));

-- An inserted row outlives its cells; an updated one does not.
INSERT INTO t (p, c, a) VALUES (1, 1, 10);
UPDATE t SET a = 20 WHERE p = 1 AND c = 2;
.flush
DELETE a FROM t WHERE p = 1 AND c IN (1, 2);
SELECT * FROM t;
> p | c | s    | a    | b
> --+---+------+------+-----
> 1 | 1 | null | null | null

-- Static cells need no clustering key.
INSERT INTO t (p, s) VALUES (2, 5);
SELECT * FROM t WHERE p = 2;
> p | c    | s | a    | b
> --+------+---+------+-----
> 2 | null | 5 | null | null

-- Null deletes a cell, and unset leaves it alone.
INSERT INTO t (b, a, c, p) VALUES ('kept', 1, 1, 3);
.bind [3, 1, null, "<unset>"]
INSERT INTO t (p, c, a, b) VALUES (?, ?, ?, ?);
SELECT a, b FROM t WHERE p = 3;
> a    | b
> -----+-----
> null | kept

-- token() uses the key builder, and must not move the row.
CREATE TABLE tokens (p int PRIMARY KEY, v bigint);
.bind [1, 2]
INSERT INTO tokens (p, v) VALUES (?, token(?));
SELECT p, v FROM tokens;
> p | v
> --+---------------------
> 1 | -3248873570005575792

INSERT INTO t (p, a) VALUES (1, 1);
> Invalid: Missing mandatory PRIMARY KEY part c
INSERT INTO t (c, a) VALUES (1, 1);
> Invalid: Missing mandatory PRIMARY KEY part p
INSERT INTO t (p, c) VALUES (1, null);
> Invalid: Invalid null value in condition for column c
.bind ["<unset>"]
INSERT INTO t (p, c) VALUES (1, ?);
> Invalid: Unsupported unset value for column c
.bind ["<unset>"]
INSERT INTO t (p, c, a) VALUES (1, 1, (int)? + 1);
> Invalid: Unexpected unset value for bind variable 0 (a)
INSERT INTO t (p, c, a, a) VALUES (1, 1, 1, 1);
> Invalid: Multiple definitions found for column a
INSERT INTO t (p, c, a) VALUES (1, 1);
> Invalid: Unmatched column names/values: 3 columns and 2 values
INSERT INTO t (p, c, z) VALUES (1, 1, 1);
> Invalid: Undefined column name z in table ks.t
INSERT INTO missing (p) VALUES (1);
> Invalid: unconfigured table missing
INSERT INTO nowhere.t (p) VALUES (1);
> Invalid: Keyspace nowhere does not exist
INSERT INTO system.local (key) VALUES ('local');
> Unauthorized: The system table system.local is not user-modifiable

-- Only a whole partition key cannot be empty.
CREATE TABLE single (p text PRIMARY KEY);
INSERT INTO single (p) VALUES ('');
> Invalid: Key may not be empty
CREATE TABLE pair (p text, q text, c text, PRIMARY KEY ((p, q), c));
INSERT INTO pair (p, q, c) VALUES ('', '', '');
SELECT count(*) FROM pair;
> count
> -----
> 1

-- JSON
CREATE TABLE documents (k int PRIMARY KEY, n bigint, "Tags" set<text>, note text);
INSERT INTO documents JSON '{"K": 1, "n": 9007199254740993, "\"Tags\"": ["b", "a"], "note": "first"}';
.bind ["{\"k\": 1, \"note\": null}", 100]
INSERT INTO documents JSON ? DEFAULT UNSET USING TTL ?;
SELECT * FROM documents;
> k | Tags       | n                | note
> --+------------+------------------+-----
> 1 | {'a', 'b'} | 9007199254740993 | null
INSERT INTO documents JSON '{"k": 1, "note": "alone"}';
SELECT * FROM documents;
> k | Tags | n    | note
> --+------+------+------
> 1 | null | null | alone
INSERT INTO documents JSON '{"k": 1}' IF NOT EXISTS;
> [applied] | k | Tags | n    | note
> ----------+---+------+------+------
> false     | 1 | null | null | alone
INSERT INTO documents JSON '{"n": 1}';
> Invalid: Missing mandatory PRIMARY KEY part k
INSERT INTO documents JSON '{"k": 1, "tags": []}';
> Invalid: JSON values map contains unrecognized column: tags
INSERT INTO documents JSON '{"k": true}';
> Invalid: Error decoding JSON value for k: Unable to make int from a JSON boolean
INSERT INTO documents JSON '[1]';
> Invalid: Could not decode JSON string as a map: [1]
.bind [null]
INSERT INTO documents JSON ?;
> Invalid: Got null for INSERT JSON values
