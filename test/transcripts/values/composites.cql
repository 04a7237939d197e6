CREATE TYPE point (x int, y text);
CREATE TABLE t (k frozen<set<int>> PRIMARY KEY, p point, m map<text, int>, v vector<float, 2>, t tuple<int, list<text>>);

-- A set is the same key in whatever order it is written.
INSERT INTO t (k, p, m) VALUES ({2, 1, 2}, {y: 'a'}, {'b': 2, 'a': 1, 'c': 3}) USING TIMESTAMP 10;
UPDATE t USING TIMESTAMP 20 AND TTL 100 SET p.x = 7, m['b'] = 5, v = [3, 4], t = (1, ['x']) WHERE k = {1, 2};
.flush
SELECT JSON * FROM t;
> [json]
> -------------------------------------------------------------------------------------------------------
> {"k": [1, 2], "m": {"a": 1, "b": 5, "c": 3}, "p": {"x": 7, "y": "a"}, "t": [1, ["x"]], "v": [3.0, 4.0]}
SELECT p.x, m['b'], m['z'], m['b'..], map_keys(m), collection_sum(map_values(m)) FROM t;
> p.x | m['b'] | m['z'] | m['b'..]         | system.map_keys(m) | system.collection_sum(system.map_values(m))
> ----+--------+--------+------------------+--------------------+--------------------------------------------
> 7   | 5      | null   | {'b': 5, 'c': 3} | {'a', 'b', 'c'}    | 9
SELECT similarity_cosine(v, [4, 3]) FROM t;
> system.similarity_cosine(v, [4, 3])
> -----------------------------------
> 0.98

-- Each field and element has its own write time and TTL.
SELECT writetime(p.x), writetime(p.y), ttl(m['a']), ttl(m['b']), maxwritetime(m), writetime(m['z']) FROM t;
> writetime(p.x) | writetime(p.y) | ttl(m['a']) | ttl(m['b']) | maxwritetime(m) | writetime(m['z'])
> ---------------+----------------+-------------+-------------+-----------------+------------------
> 20             | 10             | null        | 100         | 20              | null
SELECT writetime(m) FROM t;
> Invalid: Cannot use selection function writeTime on non-frozen column m

-- Unset skips a whole assignment, and is an error inside a value.
.bind ["<unset>", [9, 9]]
UPDATE t SET m = ?, v = ? WHERE k = {1, 2};
.bind ["<unset>"]
UPDATE t SET t = (?, []) WHERE k = {1, 2};
> Invalid: Unexpected unset value for bind variable 0 (t[0])
SELECT m, v, t FROM t;
> m                        | v      | t
> -------------------------+--------+-----------
> {'a': 1, 'b': 5, 'c': 3} | [9, 9] | (1, ['x'])

UPDATE t SET m = {'a': null} WHERE k = {1, 2};
> Invalid: null is not supported inside collections
UPDATE t SET v = [1] WHERE k = {1, 2};
> Invalid: Invalid vector literal for v of type vector<float, 2>; expected 2 elements, but given 1
UPDATE t SET p = {z: 1} WHERE k = {1, 2};
> Invalid: Unknown field 'z' in value of user defined type point
