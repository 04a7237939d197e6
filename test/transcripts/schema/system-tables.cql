SELECT key, data_center, rack, partitioner, release_version FROM system.local;
> key   | data_center | rack  | partitioner                                 | release_version
> ------+-------------+-------+---------------------------------------------+----------------
> local | datacenter1 | rack1 | org.apache.cassandra.dht.Murmur3Partitioner | 5.0.0
SELECT peer FROM system.peers_v2;
> peer
> ----
SELECT * FROM system.missing;
> Invalid: unconfigured table missing
SELECT * FROM system_virtual_schema.tables;
> keyspace_name         | table_name | comment
> ----------------------+------------+-----------------------------
> system_virtual_schema | columns    | Column definitions
> system_virtual_schema | keyspaces  | Virtual keyspace definitions
> system_virtual_schema | tables     | Virtual table definitions
SELECT client_type, connection_stage, protocol_version, username FROM system.clients;
> client_type | connection_stage | protocol_version | username
> ------------+------------------+------------------+----------
> cql         | READY            | 5                | anonymous

-- They are sliced, filtered, reversed and paged like any table.
CREATE TABLE a (k int PRIMARY KEY, v text);
CREATE TABLE b (k int, c int, PRIMARY KEY (k, c));
CREATE TABLE c (k int PRIMARY KEY);
.page 1
.bind [["a", "c", "missing"]]
SELECT table_name, column_name FROM system_schema.columns WHERE keyspace_name = 'ks' AND table_name IN ?;
> table_name | column_name
> -----------+------------
> a          | k
> a          | v
> c          | k
SELECT table_name FROM system_schema.tables WHERE keyspace_name = 'ks' AND table_name > 'a' ORDER BY table_name DESC;
> table_name
> ----------
> c
> b
SELECT table_name, column_name FROM system_schema.columns WHERE keyspace_name = 'ks' AND kind = 'clustering' ALLOW FILTERING;
> table_name | column_name
> -----------+------------
> b          | c
SELECT count(*) FROM system_schema.columns WHERE keyspace_name = 'ks';
> count
> -----
> 5
.page 0

-- The tablets of a table cover all tokens, and their estimates add up.
CREATE KEYSPACE halves WITH replication = {'class': 'NetworkTopologyStrategy'} AND tablets = {'initial': 2};
CREATE TABLE halves.t (k int PRIMARY KEY) WITH ID = 5a1c395e-b41f-11e5-9f22-ba0be0483c18;
SELECT table_name, last_token, tablet_count FROM system.tablets WHERE table_id = 5a1c395e-b41f-11e5-9f22-ba0be0483c18;
> table_name | last_token          | tablet_count
> -----------+---------------------+-------------
> t          | -1                  | 2
> t          | 9223372036854775807 | 2
SELECT table_name, start_token, end_token, dc FROM system.token_ring WHERE keyspace_name = 'halves';
> table_name | start_token          | end_token           | dc
> -----------+----------------------+---------------------+------------
> t          | -1                   | 9223372036854775807 | datacenter1
> t          | -9223372036854775808 | -1                  | datacenter1
INSERT INTO halves.t (k) VALUES (1);
INSERT INTO halves.t (k) VALUES (2);
INSERT INTO halves.t (k) VALUES (3);
.flush
SELECT range_start, range_end, partitions_count FROM system.size_estimates WHERE keyspace_name = 'halves';
> range_start          | range_end           | partitions_count
> ---------------------+---------------------+-----------------
> -1                   | 9223372036854775807 | 1
> -9223372036854775808 | -1                  | 2

-- Only live options can be written.
UPDATE system.config SET value = '77' WHERE name = 'query_tombstone_page_limit';
SELECT source, value FROM system.config WHERE name = 'query_tombstone_page_limit';
> source | value
> -------+------
> cql    | 77
UPDATE system.config SET value = 'many' WHERE name = 'query_tombstone_page_limit';
> Invalid: Option query_tombstone_page_limit must be a whole number from 0 to 2147483647, not "many"
UPDATE system.config SET value = null WHERE name = 'query_tombstone_page_limit';
> Invalid: An option's value is required
UPDATE system.config SET source = 'cli' WHERE name = 'query_tombstone_page_limit';
> Invalid: An option's source is not updateable
UPDATE system.config SET value = '4' WHERE name = 'smp';
> Invalid: Option smp is not live-updateable: set it when the node starts
UPDATE system.local SET rack = 'other' WHERE key = 'local';
> Unauthorized: The system table system.local is not user-modifiable
