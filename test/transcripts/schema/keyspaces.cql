-- NetworkTopologyStrategy uses tablets unless told otherwise, and replication_factor stands for every datacenter.
CREATE KEYSPACE tabbed WITH replication = {'class': 'NetworkTopologyStrategy', 'replication_factor': 2};
CREATE KEYSPACE sized WITH replication = {'class': 'NetworkTopologyStrategy'} AND tablets = {'initial': 8};
CREATE KEYSPACE ringed WITH replication = {'class': 'NetworkTopologyStrategy', 'datacenter1': '1'}
  AND tablets = {'enabled': false} AND durable_writes = false AND storage = {'type': 'LOCAL'};
CREATE KEYSPACE simple WITH replication = {'class': 'org.apache.cassandra.locator.SimpleStrategy'};
SELECT * FROM system_schema.keyspaces WHERE keyspace_name IN ('tabbed', 'sized', 'ringed', 'simple');
> keyspace_name | durable_writes | replication
> --------------+----------------+--------------------------------------------------------------------------------------
> ringed        | false          | {'class': 'org.apache.cassandra.locator.NetworkTopologyStrategy', 'datacenter1': '1'}
> simple        | true           | {'class': 'org.apache.cassandra.locator.SimpleStrategy', 'replication_factor': '1'}
> sized         | true           | {'class': 'org.apache.cassandra.locator.NetworkTopologyStrategy', 'datacenter1': '1'}
> tabbed        | true           | {'class': 'org.apache.cassandra.locator.NetworkTopologyStrategy', 'datacenter1': '2'}
SELECT keyspace_name, initial_tablets FROM system_schema.scylla_keyspaces
  WHERE keyspace_name IN ('tabbed', 'sized', 'ringed', 'simple');
> keyspace_name | initial_tablets
> --------------+----------------
> sized         | 8
> tabbed        | 0

-- IF NOT EXISTS leaves the keyspace as it is.
CREATE KEYSPACE simple WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 3};
> AlreadyExists: Keyspace simple already exists
CREATE KEYSPACE IF NOT EXISTS simple WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 3};
SELECT replication FROM system_schema.keyspaces WHERE keyspace_name = 'simple';
> replication
> -----------------------------------------------------------------------------------
> {'class': 'org.apache.cassandra.locator.SimpleStrategy', 'replication_factor': '1'}

-- Names become directory names.
CREATE KEYSPACE "../up" WITH replication = {'class': 'SimpleStrategy'};
> Invalid: "../up" is not a valid keyspace name: use only ASCII letters, digits and underscores
CREATE KEYSPACE a_name_that_is_longer_than_forty_eight_characters WITH replication = {'class': 'SimpleStrategy'};
> Invalid: Keyspace names must not be more than 48 characters long, and this one has 49
CREATE KEYSPACE system_auth WITH replication = {'class': 'SimpleStrategy'};
> Invalid: The keyspace name system_auth is reserved
DROP KEYSPACE system;
> Unauthorized: system keyspace is not user-modifiable

-- Every option is checked.
CREATE KEYSPACE bad WITH durable_writes = true;
> ConfigurationError: Missing mandatory option 'replication'
CREATE KEYSPACE bad WITH replication = 'SimpleStrategy';
> SyntaxError: Invalid value for property 'replication'. It should be a map
CREATE KEYSPACE bad WITH replication = {'replication_factor': 1};
> ConfigurationError: Missing replication strategy class
CREATE KEYSPACE bad WITH replication = {'class': 'LocalStrategy'};
> ConfigurationError: Unable to find replication strategy class 'LocalStrategy'
CREATE KEYSPACE bad WITH replication = {'class': 'SimpleStrategy', 'replication_factor': -1};
> ConfigurationError: replication_factor value (-1) must be non negative
CREATE KEYSPACE bad WITH replication = {'class': 'SimpleStrategy', 'replication_factor': '3/1'};
> ConfigurationError: replication_factor value (3/1) must be an integer
CREATE KEYSPACE bad WITH replication = {'class': 'SimpleStrategy', 'datacenter1': 1};
> ConfigurationError: Unrecognized strategy option {datacenter1} passed to SimpleStrategy for keyspace bad
CREATE KEYSPACE bad WITH replication = {'class': 'NetworkTopologyStrategy', 'elsewhere': 1};
> ConfigurationError: Unrecognized strategy option {elsewhere} passed to NetworkTopologyStrategy for keyspace bad
CREATE KEYSPACE bad WITH replication = {'class': 'SimpleStrategy'} AND tablets = {'enabled': true};
> ConfigurationError: SimpleStrategy does not support tablets: use NetworkTopologyStrategy
CREATE KEYSPACE bad WITH replication = {'class': 'NetworkTopologyStrategy'} AND tablets = {'initial': 100000};
> ConfigurationError: initial value (100000) must be at most 16384
CREATE KEYSPACE bad WITH replication = {'class': 'NetworkTopologyStrategy'} AND tablets = {'enabled': false, 'initial': 2};
> ConfigurationError: Initial tablets cannot be given when tablets are disabled
CREATE KEYSPACE bad WITH replication = {'class': 'NetworkTopologyStrategy'} AND tablets = {'constructor': 2};
> ConfigurationError: Unknown tablets options constructor
CREATE KEYSPACE bad WITH replication = {'class': 'SimpleStrategy'} AND durable_writes = 'perhaps';
> ConfigurationError: durable_writes value (perhaps) must be "true" or "false"
CREATE KEYSPACE bad WITH replication = {'class': 'SimpleStrategy'} AND storage = {'type': 'S3'};
> Invalid: The only storage that is supported is {'type': 'LOCAL'}
CREATE KEYSPACE bad WITH replication = {'class': 'SimpleStrategy'} AND consistency = 'local';
> ConfigurationError: The only consistency that is supported is 'eventual'
CREATE KEYSPACE bad WITH replication = {'class': 'SimpleStrategy'} AND colour = 'red';
> SyntaxError: Unknown property 'colour'

-- ALTER keeps what it does not mention.
ALTER KEYSPACE sized WITH durable_writes = false;
ALTER KEYSPACE sized WITH replication = {'class': 'NetworkTopologyStrategy', 'datacenter1': 2};
DESCRIBE KEYSPACE sized;
> keyspace_name | type     | name  | create_statement
> --------------+----------+-------+----------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------
> sized         | keyspace | sized | CREATE KEYSPACE sized WITH replication = {'class': 'org.apache.cassandra.locator.NetworkTopologyStrategy', 'datacenter1': '2'} AND durable_writes = false AND tablets = {'initial': 8};
ALTER KEYSPACE simple WITH replication = {'class': 'NetworkTopologyStrategy'};
DESCRIBE KEYSPACE simple;
> keyspace_name | type     | name   | create_statement
> --------------+----------+--------+--------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------------
> simple        | keyspace | simple | CREATE KEYSPACE simple WITH replication = {'class': 'org.apache.cassandra.locator.NetworkTopologyStrategy', 'datacenter1': '1'} AND durable_writes = true AND tablets = {'enabled': false};

-- A keyspace keeps its kind of placement, and tablets gain or lose one replica at a time.
ALTER KEYSPACE ringed WITH tablets = {'enabled': true};
> Invalid: Cannot alter replication strategy vnode/tablets flavor
ALTER KEYSPACE tabbed WITH tablets = {'enabled': false};
> Invalid: Cannot alter replication strategy vnode/tablets flavor
ALTER KEYSPACE tabbed WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 2};
> Invalid: Cannot alter replication strategy vnode/tablets flavor
ALTER KEYSPACE tabbed WITH replication = {'class': 'NetworkTopologyStrategy', 'datacenter1': 4};
> Invalid: With tablets, only one datacenter's replication factor can change at a time, and by 1
ALTER KEYSPACE tabbed WITH replication = {'class': 'NetworkTopologyStrategy', 'replication_factor': 3};
> Invalid: 'replication_factor' does not change the factors of a keyspace with tablets: name the datacenter
ALTER KEYSPACE ringed WITH replication = {'class': 'SimpleStrategy'};
> ConfigurationError: SimpleStrategy requires a replication factor

-- No change of replication takes a table's data away.
CREATE TABLE ringed.t (k int PRIMARY KEY);
INSERT INTO ringed.t (k) VALUES (1);
ALTER KEYSPACE ringed WITH replication = {'class': 'NetworkTopologyStrategy', 'datacenter1': 0};
> Invalid: Adding or removing replicas of the existing tables of ringed is not supported
ALTER KEYSPACE ringed WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1};
SELECT * FROM ringed.t;
> k
> -
> 1

-- Nor does the data outlive its keyspace.
DROP KEYSPACE ringed;
DROP KEYSPACE ringed;
> ConfigurationError: Cannot drop non existing keyspace 'ringed'
DROP KEYSPACE IF EXISTS ringed;
ALTER KEYSPACE ringed WITH durable_writes = true;
> Invalid: Keyspace ringed does not exist
ALTER KEYSPACE IF EXISTS ringed WITH durable_writes = true;
CREATE KEYSPACE ringed WITH replication = {'class': 'SimpleStrategy'};
CREATE TABLE ringed.t (k int PRIMARY KEY);
SELECT * FROM ringed.t;
> k
> -
