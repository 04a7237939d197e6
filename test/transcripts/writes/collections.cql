CREATE TYPE point (x int, y int);
CREATE TABLE t (k int PRIMARY KEY, l list<int>, s set<text>, m map<text, int>, u point, f frozen<list<int>>);

-- Lists
INSERT INTO t (k, l) VALUES (1, [3, 4]);
UPDATE t SET l = [1, 2] + l WHERE k = 1;
.flush
UPDATE t SET l += [5, 3] WHERE k = 1;
UPDATE t SET l = [0] + l WHERE k = 1;
SELECT l FROM t;
> l
> ---------------------
> [0, 1, 2, 3, 4, 5, 3]
UPDATE t SET l[1] = 10 WHERE k = 1;
UPDATE t SET l = l - [3, 99] WHERE k = 1;
DELETE l[0] FROM t WHERE k = 1;
SELECT l FROM t;
> l
> -------------
> [10, 2, 4, 5]

-- An operation sees what the earlier ones of its statement did.
UPDATE t SET l = l - [10], l[0] = 20, l[1] = null WHERE k = 1;
SELECT l FROM t;
> l
> -------
> [20, 5]
UPDATE t SET l[2] = 0 WHERE k = 1;
> Invalid: List index 2 out of bound, list has size 2
UPDATE t SET l[-1] = 0 WHERE k = 1;
> Invalid: List index -1 out of bound, list has size 2
UPDATE t SET l[null] = 0 WHERE k = 1;
> Invalid: Invalid null value for the list index of column l
DELETE l[0] FROM t WHERE k = 2;
> Invalid: Attempted to delete an element from a list which is null

-- Sets, maps and fields
UPDATE t SET s = {'b', 'a'}, m = {'a': 1, 'b': 2, 'c': 3}, u = {x: 1, y: 2} WHERE k = 1;
.flush
UPDATE t SET s = s + {'c', 'd'}, s = s - {'a'}, m['d'] = 4, m['a'] = null, m -= {'b'}, u.x = 5 WHERE k = 1;
DELETE s['d'], m['c'], u.y FROM t WHERE k = 1;
SELECT s, m, u FROM t;
> s          | m        | u
> -----------+----------+----------------
> {'b', 'c'} | {'d': 4} | {x: 5, y: null}

-- Unset values skip their operation, but cannot be a key to set.
.bind ["<unset>", "<unset>", "<unset>", "<unset>"]
UPDATE t SET l = ?, s = s + ?, m['d'] = ?, u.x = ? WHERE k = 1;
.bind ["<unset>"]
DELETE l[?] FROM t WHERE k = 1;
.bind ["<unset>"]
UPDATE t SET m[?] = 1 WHERE k = 1;
> Invalid: Unexpected unset value for bind variable 0 (key(m))
.bind ["<unset>"]
UPDATE t SET l = [1, ?] WHERE k = 1;
> Invalid: Unexpected unset value for bind variable 0 (value(l))
SELECT l, s, m, u FROM t;
> l       | s          | m        | u
> --------+------------+----------+----------------
> [20, 5] | {'b', 'c'} | {'d': 4} | {x: 5, y: null}

-- A new value replaces the old, and an empty one is null unless frozen.
UPDATE t SET l = [], s = {'z'}, m = null, u = {y: 9}, f = [] WHERE k = 1;
.flush
.compact
SELECT l, s, m, u, f FROM t;
> l    | s     | m    | u               | f
> -----+-------+------+-----------------+---
> null | {'z'} | null | {x: null, y: 9} | []

-- Each row's own list is read, also in descending order, and so is a static one.
CREATE TABLE wide (p int, c int, l list<int>, shared list<int> static, PRIMARY KEY (p, c)) WITH CLUSTERING ORDER BY (c DESC);
INSERT INTO wide (p, c, l, shared) VALUES (1, 1, [1, 2], [7, 8]);
INSERT INTO wide (p, c, l) VALUES (1, 2, [2, 3]);
INSERT INTO wide (p, c, l) VALUES (1, 3, [4, 2]);
UPDATE wide SET l -= [2], shared[1] = 9 WHERE p = 1 AND c IN (1, 2, 3, 4);
DELETE shared[0] FROM wide WHERE p = 1;
SELECT * FROM wide;
> p | c | shared | l
> --+---+--------+----
> 1 | 3 | [9]    | [4]
> 1 | 2 | [9]    | [3]
> 1 | 1 | [9]    | [1]

UPDATE t SET f = f + [1] WHERE k = 1;
> Invalid: Invalid operation (f = f + [1]) for frozen collection column f
UPDATE t SET s['a'] = 'a' WHERE k = 1;
> Invalid: Invalid operation (s['a'] = 'a') for set column s
UPDATE t SET s = {'a'} + s WHERE k = 1;
> Invalid: Invalid operation (s = {'a'} + s) for non list column s
UPDATE t SET l = [1], l[0] = 2 WHERE k = 1;
> Invalid: Multiple incompatible setting of column l
UPDATE t SET u.z = 1 WHERE k = 1;
> Invalid: UDT column u does not have a field named z
DELETE f[0] FROM t WHERE k = 1;
> Invalid: Invalid deletion operation for frozen collection column f
DELETE l.x FROM t WHERE k = 1;
> Invalid: Invalid field deletion operation for non-UDT column l
