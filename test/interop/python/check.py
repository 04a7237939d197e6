"""Tries Apache's or ScyllaDB's Python driver, whichever is installed. See test/support/driver-keyspace.ts."""
import logging
import os
import sys
import time
from collections import namedtuple
from datetime import datetime
from decimal import Decimal
from uuid import UUID

from cassandra.cluster import EXEC_PROFILE_DEFAULT, Cluster, ExecutionProfile
from cassandra.policies import DCAwareRoundRobinPolicy, TokenAwarePolicy
from cassandra.query import BatchStatement, BatchType, SimpleStatement, dict_factory
from cassandra.util import Date, Duration, Time

Address = namedtuple("Address", "street number")

VALUES = {
    "c_ascii": "strait",
    "c_bigint": -9007199254740993,
    "c_blob": b"\x00\xff\x10",
    "c_boolean": True,
    "c_date": Date("1908-12-28"),
    "c_decimal": Decimal("-12.340"),
    "c_double": 0.1,
    "c_duration": Duration(14, 3, 5),
    "c_float": 1.5,
    "c_inet": "2001:db8::1",
    "c_int": -2147483648,
    "c_smallint": -300,
    "c_text": "Missina è ⛴",
    "c_time": Time("05:20:27.000000001"),
    "c_timestamp": datetime(2017, 12, 27, 11, 57, 42, 500000),
    "c_timeuuid": UUID("d2177dd0-eaa2-11de-a572-001b779c76e3"),
    "c_tinyint": -7,
    "c_uuid": UUID("123e4567-e89b-42d3-a456-426614174000"),
    "c_varint": 2**64,
    "c_list": [3, 1, 3],
    "c_set": {"a", "b"},
    "c_map": {"k": [1, 2]},
    "c_tuple": (1, "one"),
    "c_udt": Address("Garibaldi", 9),
    "c_vector": [1.0, -2.5, 0.25],
}
BODY = "ferry " * 200
SHARD_AWARE = hasattr(Cluster, "shard_aware_stats")


def open_cluster(address, port, **options):
    policy = TokenAwarePolicy(DCAwareRoundRobinPolicy("datacenter1"))
    profile = ExecutionProfile(load_balancing_policy=policy, row_factory=dict_factory)
    return Cluster([address], port=int(port), execution_profiles={EXEC_PROFILE_DEFAULT: profile}, **options)


def connect(cluster, keyspace=None):
    """ScyllaDB's driver reaches the other shards in the background, and complains if it is shut down meanwhile."""
    session = cluster.connect(keyspace)
    deadline = time.monotonic() + 30
    while SHARD_AWARE and [stats["connected"] for stats in cluster.shard_aware_stats().values()] != [2]:
        assert time.monotonic() < deadline, cluster.shard_aware_stats()
        time.sleep(0.05)
    return session


def check_negotiation(address, port):
    # The driver warns of each step down, whatever the server.
    logging.disable(logging.WARNING)
    with open_cluster(address, port) as cluster:
        connect(cluster)
        assert cluster.protocol_version >= 4, cluster.protocol_version
    logging.disable(logging.NOTSET)


def check_schema(session):
    keyspace = session.cluster.metadata.keyspaces[session.keyspace]
    assert set(keyspace.tables["every_type"].columns) == {"id", *VALUES}
    assert keyspace.tables["every_type"].columns["c_map"].cql_type == "map<text, frozen<list<int>>>"
    assert [column.name for column in keyspace.tables["events"].primary_key] == ["source", "sequence"]
    assert keyspace.user_types["address"].field_names == ["street", "number"]
    assert session.execute("CREATE TABLE added (id int PRIMARY KEY)").response_future.is_schema_agreed
    assert f"CREATE TABLE {session.keyspace}.added" in keyspace.export_as_string()


def check_types(session):
    assert session.execute("SELECT * FROM every_type WHERE id = 1").one() == {"id": 1, **VALUES}
    insert = session.prepare(f"INSERT INTO every_type (id, {', '.join(VALUES)}) VALUES (2{', ?' * len(VALUES)})")
    session.execute(insert, VALUES)


def check_batches_and_pages(session):
    insert = session.prepare("INSERT INTO events (source, sequence, body) VALUES (?, ?, ?)")
    for first in range(0, 250, 50):
        batch = BatchStatement(BatchType.LOGGED if first % 100 else BatchType.UNLOGGED)
        for sequence in range(first, first + 50):
            batch.add(insert, (1, sequence, BODY))
        session.execute(batch)
    counting = BatchStatement(BatchType.COUNTER)
    for delta in (2, 3):
        counting.add(f"UPDATE counters SET hits = hits + {delta} WHERE id = 1")
    session.execute(counting)

    pages = session.execute(SimpleStatement("SELECT sequence, body FROM events WHERE source = 1", fetch_size=40))
    assert len(pages.current_rows) == 40
    assert list(pages) == [{"sequence": sequence, "body": BODY} for sequence in range(250)]

    # Answers that share segments.
    select = session.prepare("SELECT sequence, body FROM events WHERE source = 1 AND sequence = ?")
    answers = [session.execute_async(select, (sequence,)) for sequence in range(250)]
    assert [answer.result().one()["sequence"] for answer in answers] == list(range(250))

    # More than a version 5 segment holds, in both directions.
    session.execute(insert, (2, 0, BODY * 300))
    assert session.execute("SELECT body FROM events WHERE source = 2").one() == {"body": BODY * 300}


def check_reprepare(session):
    select = session.prepare("SELECT * FROM added WHERE id = ?")
    session.execute("ALTER TABLE added ADD note text")
    assert session.execute("INSERT INTO added (id, note) VALUES (1, 'new') IF NOT EXISTS").was_applied
    assert session.execute(select, (1,)).one() == {"id": 1, "note": "new"}


def check_routing(session):
    select = session.prepare("SELECT hits FROM counters WHERE id = ?")

    def count_misrouted():
        return sum(bool(session.execute(select, (key,)).response_future.custom_payload) for key in range(400))

    assert count_misrouted() > 0
    assert count_misrouted() == 0


def main(address, port, keyspace, version, compression):
    logging.basicConfig(level=logging.WARNING)
    check_negotiation(address, port)
    options = {"protocol_version": int(version), "compression": compression != "none" and compression}
    with open_cluster(address, port, **options) as cluster:
        session = connect(cluster, keyspace)
        for check in (check_schema, check_types, check_batches_and_pages, check_reprepare):
            check(session)
        if SHARD_AWARE:
            check_routing(session)


main(*sys.argv[1:])
# The clusters are shut down. ScyllaDB's exit hook races with its own event loop thread, and warns when it loses.
os._exit(0)
