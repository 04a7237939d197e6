CREATE TABLE t (k int PRIMARY KEY, name text, code ascii);
INSERT INTO t (k, name, code) VALUES (1, 'Sicília😀', 'abc');
INSERT INTO t (k) VALUES (2);
SELECT mask_null(name) AS a, mask_default(name) AS b, mask_replace(k, 7) AS c FROM t;
> a    | b    | c
> -----+------+--
> null | **** | 7
> null | **** | 7
SELECT mask_inner(name, 1, 2) AS a, mask_outer(name, 1, 2, '#') AS b, mask_inner(code, null, -1) AS c FROM t;
> a         | b        | c
> ----------+----------+-----
> S*****a😀 | #icíli## | ***
> null      | null     | null
SELECT mask_inner(code, 2, 2) AS a, mask_outer(code, 2, 2) AS b FROM t WHERE k = 1;
> a   | b
> ----+----
> abc | ***
SELECT mask_hash(code) AS a, mask_hash(code, 'md5') AS b FROM t;
> a                                                                  | b
> -------------------------------------------------------------------+-----------------------------------
> 0xba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad | 0x900150983cd24fb0d6963f7d28e17f72
> null                                                               | null

-- Every type has a default mask.
SELECT mask_default((tuple<blob, boolean, tinyint, varint, smallint, duration, int, float, inet, decimal>) null) AS a,
  mask_default((tuple<bigint, double, time, timestamp, date>) null) AS b FROM t WHERE k = 1;
> a                                          | b
> -------------------------------------------+-----------------------------------------------------------------
> (0x, false, 0, 0, 0, 0s, 0, 0, 0.0.0.0, 0) | (0, 0, 00:00:00.000000000, 1970-01-01T00:00:00.000Z, 1970-01-01)
SELECT mask_default((tuple<uuid, timeuuid, list<int>, map<int, int>, vector<float, 2>>) null) AS a FROM t WHERE k = 1;
> a
> --------------------------------------------------------------------------------------------
> (00000000-0000-0000-0000-000000000000, 13814000-1dd2-11b2-8080-808080808080, [], {}, [0, 0])

SELECT mask_inner(name, 1, 1, 'ab') FROM t;
> Invalid: The padding of system.mask_inner must be a single character, not 'ab'
SELECT mask_inner(code, 1, 1, 'é') FROM t;
> Invalid: Invalid ASCII character in string literal: 'é'
SELECT mask_outer(k, 1, 1) FROM t;
> Invalid: Type error: k cannot be passed as argument 0 of function system.mask_outer of type text
SELECT mask_hash(name, 'CRC') FROM t;
> Invalid: Hash algorithm not found: CRC; use MD5, SHA-1, SHA-224, SHA-256, SHA-384, SHA-512, SHA3-256, SHA3-512
SELECT mask_default((vector<vector<uuid, 16000>, 16000>) null) FROM t;
> Invalid: A computed value may take at most 67108864 bytes
SELECT mask_replace(k) FROM t;
> Invalid: Invalid number of arguments in call to function system.mask_replace: 2 required but 1 provided
SELECT mask_replace(k, 'a') FROM t;
> Invalid: Type error: 'a' cannot be passed as argument 1 of function system.mask_replace of type int
