CREATE TYPE zone (name text);
CREATE TYPE "Address" (zone frozen<zone>, "select" int);
CREATE TABLE users (id int, "At" timestamp, home "Address", n int STATIC, gone text, back int, PRIMARY KEY (id, "At"))
  WITH ID = 5a1c395e-b41f-11e5-9f22-ba0be0483c18 AND CLUSTERING ORDER BY ("At" DESC) AND comment = 'it''s';
ALTER TABLE users DROP (gone, back) USING TIMESTAMP 1000;
ALTER TABLE users ADD back bigint;

.page 2
DESCRIBE KEYSPACES;
> keyspace_name         | type     | name
> ----------------------+----------+----------------------
> ks                    | keyspace | ks
> system                | keyspace | system
> system_schema         | keyspace | system_schema
> system_virtual_schema | keyspace | system_virtual_schema
DESCRIBE TABLES;
> keyspace_name | type  | name
> --------------+-------+------
> ks            | table | users
DESCRIBE TYPES;
> keyspace_name | type | name
> --------------+------+----------
> ks            | type | "Address"
> ks            | type | zone
DESCRIBE FUNCTIONS;
> keyspace_name | type | name
> --------------+------+-----

-- A type comes after those that it uses.
DESCRIBE SCHEMA WITH INTERNALS;
> keyspace_name | type     | name      | create_statement
> --------------+----------+-----------+---------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------
> ks            | keyspace | ks        | CREATE KEYSPACE ks WITH replication = {'class': 'org.apache.cassandra.locator.NetworkTopologyStrategy', 'datacenter1': '1'} AND durable_writes = true AND tablets = {'enabled': true};
> ks            | type     | zone      | CREATE TYPE ks.zone (
>     name text
> );
> ks            | type     | "Address" | CREATE TYPE ks."Address" (
>     zone frozen<zone>,
>     "select" int
> );
> ks            | table    | users     | CREATE TABLE ks.users (
>     id int,
>     "At" timestamp,
>     n int static,
>     back bigint,
>     home "Address",
>     gone text,
>     PRIMARY KEY (id, "At")
> ) WITH ID = 5a1c395e-b41f-11e5-9f22-ba0be0483c18
>     AND CLUSTERING ORDER BY ("At" DESC)
>     AND bloom_filter_fp_chance = 0.01
>     AND caching = {'keys': 'ALL', 'rows_per_partition': 'ALL'}
>     AND comment = 'it''s'
>     AND compaction = {'class': 'SizeTieredCompactionStrategy'}
>     AND compression = {'sstable_compression': 'org.apache.cassandra.io.compress.LZ4Compressor'}
>     AND crc_check_chance = 1
>     AND default_time_to_live = 0
>     AND gc_grace_seconds = 864000
>     AND max_index_interval = 2048
>     AND memtable_flush_period_in_ms = 0
>     AND min_index_interval = 128
>     AND speculative_retry = '99.0PERCENTILE'
>     AND paxos_grace_seconds = 864000
>     AND tombstone_gc = {'mode': 'timeout', 'propagation_delay_in_seconds': '3600'};
> ALTER TABLE ks.users DROP gone USING TIMESTAMP 1000;
> ALTER TABLE ks.users DROP back USING TIMESTAMP 1000;
> ALTER TABLE ks.users ADD back bigint;
DESCRIBE ONLY KEYSPACE;
> keyspace_name | type     | name | create_statement
> --------------+----------+------+---------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------
> ks            | keyspace | ks   | CREATE KEYSPACE ks WITH replication = {'class': 'org.apache.cassandra.locator.NetworkTopologyStrategy', 'datacenter1': '1'} AND durable_writes = true AND tablets = {'enabled': true};
DESCRIBE zone;
> keyspace_name | type | name | create_statement
> --------------+------+------+-----------------
> ks            | type | zone | CREATE TYPE ks.zone (
>     name text
> );
DESCRIBE CLUSTER;
> cluster      | partitioner                                 | snitch
> -------------+---------------------------------------------+---------------------------------------------------------
> Test Cluster | org.apache.cassandra.dht.Murmur3Partitioner | org.apache.cassandra.locator.GossipingPropertyFileSnitch

DESCRIBE KEYSPACE missing;
> Invalid: 'missing' not found in keyspaces
DESCRIBE TABLE zone;
> Invalid: Table 'zone' not found in keyspace 'ks'
DESCRIBE INDEX ks.users;
> Invalid: Index 'users' not found in keyspace 'ks'
DESCRIBE missing;
> Invalid: 'missing' not found in keyspace 'ks'
