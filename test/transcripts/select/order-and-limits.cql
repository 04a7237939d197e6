CREATE TABLE t (k int, a int, b int, PRIMARY KEY (k, a, b)) WITH CLUSTERING ORDER BY (a DESC, b ASC);
BEGIN BATCH
  INSERT INTO t (k, a, b) VALUES (1, 1, 1);
  INSERT INTO t (k, a, b) VALUES (1, 1, 2);
  INSERT INTO t (k, a, b) VALUES (1, 4, 1);
  INSERT INTO t (k, a, b) VALUES (2, 2, 1);
  INSERT INTO t (k, a, b) VALUES (2, 3, 1);
APPLY BATCH;

SELECT a, b FROM t WHERE k = 1 ORDER BY a ASC, b DESC;
> a | b
> --+--
> 1 | 2
> 1 | 1
> 4 | 1
SELECT b FROM t WHERE k = 1 AND a = 1 ORDER BY b DESC;
> b
> -
> 2
> 1
SELECT a FROM t ORDER BY a;
> Invalid: ORDER BY is only supported when the partition key is restricted by an EQ or an IN.
SELECT a FROM t WHERE k = 1 ORDER BY b;
> Invalid: Order by currently only supports the ordering of columns following their declared order in the PRIMARY KEY
SELECT a FROM t WHERE k = 1 ORDER BY k;
> Invalid: Order by is currently only supported on the clustered columns of the PRIMARY KEY, got k
SELECT a FROM t WHERE k = 1 ORDER BY a ASC, b ASC;
> Invalid: Unsupported order by relation: the columns must all keep their clustering order, or all reverse it

-- Across partitions, the column that orders need not be selected.
SELECT k, b FROM t WHERE k IN (1, 2) ORDER BY a ASC;
> k | b
> --+--
> 1 | 2
> 1 | 1
> 2 | 1
> 2 | 1
> 1 | 1
.page 3
SELECT k, a FROM t WHERE k IN (1, 2) ORDER BY a DESC LIMIT 3;
> k | a
> --+--
> 1 | 4
> 2 | 3
> 2 | 2
SELECT k, a FROM t WHERE k IN (1, 2) ORDER BY a DESC PER PARTITION LIMIT 1;
> k | a
> --+--
> 1 | 4
> 2 | 3
SELECT k, a FROM t WHERE k IN (1, 2) ORDER BY a DESC;
> Invalid: Cannot page queries with both ORDER BY and a IN restriction on the partition key; add a LIMIT that fits in one page, or turn paging off

-- A list that turns out to name one partition pages as usual.
.page 1
.bind [[1]]
SELECT a, b FROM t WHERE k IN ? ORDER BY a DESC LIMIT 3;
> a | b
> --+--
> 4 | 1
> 1 | 1
> 1 | 2
SELECT * FROM t PER PARTITION LIMIT 2 LIMIT 3;
> k | a | b
> --+---+--
> 1 | 4 | 1
> 1 | 1 | 1
> 2 | 3 | 1
.bind ["<unset>", "<unset>"]
SELECT a FROM t WHERE k = 2 PER PARTITION LIMIT ? LIMIT ?;
> a
> -
> 3
> 2
.bind [null]
SELECT a FROM t LIMIT ?;
> Invalid: Invalid null value of limit
SELECT a FROM t LIMIT 0;
> Invalid: LIMIT must be strictly positive
SELECT DISTINCT k FROM t PER PARTITION LIMIT 1;
> Invalid: PER PARTITION LIMIT is not allowed with SELECT DISTINCT queries
SELECT count(*) FROM t PER PARTITION LIMIT 1;
> Invalid: PER PARTITION LIMIT is not allowed with aggregate queries.
