CREATE TABLE t (k int, a int, b int, PRIMARY KEY (k, a, b)) WITH CLUSTERING ORDER BY (a ASC, b DESC);
BEGIN BATCH
  INSERT INTO t (k, a, b) VALUES (0, 1, 1);
  INSERT INTO t (k, a, b) VALUES (0, 1, 2);
  INSERT INTO t (k, a, b) VALUES (0, 1, 3);
  INSERT INTO t (k, a, b) VALUES (0, 2, 1);
  INSERT INTO t (k, a, b) VALUES (0, 3, 1);
  INSERT INTO t (k, a, b) VALUES (0, 3, 2);
APPLY BATCH;

SELECT a, b FROM t WHERE k = 0 AND a IN (3, 1) AND b >= 2;
> a | b
> --+--
> 1 | 3
> 1 | 2
> 3 | 2
SELECT a, b FROM t WHERE k = 0 AND a > 0 AND a >= 1 AND a > 1 AND a < 3;
> a | b
> --+--
> 2 | 1
SELECT a, b FROM t WHERE k = 0 AND a > null;
> a | b
> --+--

-- Tuples compare by value, so over mixed directions their rows are not consecutive.
SELECT a, b FROM t WHERE k = 0 AND (a, b) >= (1, 2) AND (a, b) < (3, 2);
> a | b
> --+--
> 1 | 3
> 1 | 2
> 2 | 1
> 3 | 1
.bind [[[3, 2], [1, 1]]]
SELECT a, b FROM t WHERE k = 0 AND (a, b) IN ? ORDER BY a DESC;
> a | b
> --+--
> 3 | 2
> 1 | 1
SELECT a, b FROM t WHERE k = 0 AND (a, b) > (1, 2) AND a < 2;
> a | b
> --+--
> 1 | 3

SELECT a FROM t WHERE k = 0 AND b = 1;
> Invalid: PRIMARY KEY column "b" cannot be restricted as preceding column "a" is not restricted; use ALLOW FILTERING
SELECT a FROM t WHERE k = 0 AND a > 1 AND b = 1;
> Invalid: Clustering column "b" cannot be restricted (preceding column "a" is restricted by a non-EQ relation); use ALLOW FILTERING
SELECT a FROM t WHERE k = 0 AND a > 1 AND b = 1 ALLOW FILTERING;
> a
> -
> 2
> 3
SELECT a FROM t WHERE k = 0 AND (b) > (1) ALLOW FILTERING;
> Invalid: Multi-column slice restrictions need = or IN on all the clustering columns before them
SELECT a FROM t WHERE (k, a) = (0, 1);
> Invalid: Multi-column relations can only be applied to clustering columns but was applied to: k
SELECT a FROM t WHERE k = 0 AND (b, a) = (1, 1);
> Invalid: Clustering columns must appear in the PRIMARY KEY order in multi-column relations: (b, a)
SELECT a FROM t WHERE k = 0 AND (a, b) = (1, 1, 1);
> Invalid: Expected 2 elements in value tuple, but got 3: (1, 1, 1)
SELECT a FROM t WHERE k = 0 AND (a, b) = (1, null);
> Invalid: Invalid null value in condition for column b
SELECT a FROM t WHERE k = 0 AND (a, b) = (1, 1) AND b = 1;
> Invalid: b cannot be restricted by more than one relation if it includes a multi-column relation
SELECT a FROM t WHERE k = 0 AND (a, b) > (1, 1) AND a > 0;
> Invalid: More than one restriction was found for the start bound on a
SELECT a FROM t WHERE k = 0 AND (a, b) > (1, 1) AND b < 3;
> Invalid: Column "b" cannot be restricted by two inequalities not starting with the same column
SELECT a FROM t WHERE k = 0 AND a != 1;
> Invalid: Unsupported "!=" relation: a != 1
SELECT a FROM t WHERE k = 0 AND a IS NOT NULL;
> Invalid: Unsupported restriction: a IS NOT NULL
