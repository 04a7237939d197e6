//! Tries ScyllaDB's Rust driver, which speaks version 4 only. See test/support/driver-keyspace.ts.

use std::collections::{BTreeSet, HashMap};
use std::time::{Duration, Instant};

use futures::TryStreamExt;
use scylla::client::{Compression, session::Session, session_builder::SessionBuilder};
use scylla::statement::batch::{Batch, BatchType};
use scylla::value::{CqlDate, CqlDecimal, CqlDuration, CqlTime, CqlTimestamp, CqlValue, CqlVarint, Row};

type Outcome<Value = ()> = Result<Value, Box<dyn std::error::Error>>;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Outcome {
    tracing_subscriber::fmt().with_max_level(tracing::Level::WARN).with_writer(std::io::stderr).init();
    let arguments: Vec<String> = std::env::args().collect();
    let keyspace = &arguments[3];
    let compression = match arguments[5].as_str() {
        "lz4" => Some(Compression::Lz4),
        "snappy" => Some(Compression::Snappy),
        _ => None,
    };
    let session = SessionBuilder::new()
        .known_node(format!("{}:{}", arguments[1], arguments[2]))
        .compression(compression)
        .use_keyspace(keyspace, false)
        .build()
        .await?;
    check_schema(&session, keyspace).await?;
    check_types(&session, keyspace).await?;
    check_batches_and_pages(&session).await?;
    check_routing(&session, keyspace).await
}

async fn check_schema(session: &Session, keyspace: &str) -> Outcome {
    session.query_unpaged("CREATE TABLE added (id int PRIMARY KEY)", ()).await?;
    let state = session.get_cluster_state();
    let schema = state.get_keyspace(keyspace).ok_or("the keyspace is unknown")?;
    assert_eq!(schema.tables["events"].clustering_key, ["sequence"]);
    assert_eq!(schema.tables["added"].partition_key, ["id"]);
    assert_eq!(schema.user_defined_types["address"].field_types.len(), 2);
    assert!(session.prepare("INSERT INTO added (id) VALUES (?) IF NOT EXISTS").await?.is_confirmed_lwt());
    Ok(())
}

async fn check_types(session: &Session, keyspace: &str) -> Outcome {
    for (name, value) in values(keyspace)? {
        let result = session.query_unpaged(format!("SELECT {name} FROM every_type WHERE id = 1"), ()).await?;
        assert_eq!(result.into_rows_result()?.single_row::<Row>()?.columns, [Some(value.clone())]);
        session.query_unpaged(format!("UPDATE every_type SET {name} = ? WHERE id = 2"), (value,)).await?;
    }
    Ok(())
}

async fn check_batches_and_pages(session: &Session) -> Outcome {
    let body = "ferry ".repeat(200);
    let insert = session.prepare("INSERT INTO events (source, sequence, body) VALUES (1, ?, ?)").await?;
    for first in (0..250).step_by(50) {
        let kind = if first % 100 == 0 { BatchType::Unlogged } else { BatchType::Logged };
        let rows: Vec<_> = (first..first + 50).map(|sequence| (sequence, &body)).collect();
        session.batch(&Batch::new_with_statements(kind, vec![insert.clone().into(); 50]), rows).await?;
    }
    let mut counting = Batch::new(BatchType::Counter);
    counting.append_statement("UPDATE counters SET hits = hits + 2 WHERE id = 1");
    counting.append_statement("UPDATE counters SET hits = hits + 3 WHERE id = 1");
    session.batch(&counting, ((), ())).await?;

    let mut select = session.prepare("SELECT sequence, body FROM events WHERE source = ?").await?;
    select.set_page_size(40);
    let rows: Vec<(i32, String)> = session.execute_iter(select, (1,)).await?.rows_stream()?.try_collect().await?;
    assert!(rows.into_iter().eq((0..250).map(|sequence| (sequence, body.clone()))));
    Ok(())
}

/// The driver learns the tablets in the background, until it sends each key to the shard that holds it.
async fn check_routing(session: &Session, keyspace: &str) -> Outcome {
    let select = session.prepare("SELECT hits FROM counters WHERE id = ?").await?;
    let deadline = Instant::now() + Duration::from_secs(30);
    loop {
        let mut routes = HashMap::new();
        for key in 0..200 {
            let used = session.execute_unpaged(&select, (key,)).await?.request_coordinator().shard();
            let owners = session.get_cluster_state().get_endpoints(keyspace, "counters", &(key,))?;
            *routes.entry((used, owners.first().map(|(_, shard)| *shard))).or_insert(0) += 1;
        }
        if routes.keys().copied().collect::<BTreeSet<_>>() == [(Some(0), Some(0)), (Some(1), Some(1))].into() {
            return Ok(());
        }
        assert!(Instant::now() < deadline, "requests by (shard used, owner): {routes:?}");
    }
}

fn values(keyspace: &str) -> Outcome<Vec<(&'static str, CqlValue)>> {
    use CqlValue as V;
    let text = |text: &str| V::Text(text.into());
    let fields = vec![("street".into(), Some(text("Garibaldi"))), ("number".into(), Some(V::Int(9)))];
    Ok(vec![
        ("c_ascii", V::Ascii("strait".into())),
        ("c_bigint", V::BigInt(-9007199254740993)),
        ("c_blob", V::Blob(vec![0, 255, 16])),
        ("c_boolean", V::Boolean(true)),
        ("c_date", V::Date(CqlDate((1 << 31) - 22_284))),
        ("c_decimal", V::Decimal(CqlDecimal::from_signed_be_bytes_slice_and_exponent(&(-12340i16).to_be_bytes(), 3))),
        ("c_double", V::Double(0.1)),
        ("c_duration", V::Duration(CqlDuration { months: 14, days: 3, nanoseconds: 5 })),
        ("c_float", V::Float(1.5)),
        ("c_inet", V::Inet("2001:db8::1".parse()?)),
        ("c_int", V::Int(i32::MIN)),
        ("c_smallint", V::SmallInt(-300)),
        ("c_text", text("Missina è ⛴")),
        ("c_time", V::Time(CqlTime(19_227_000_000_001))),
        ("c_timestamp", V::Timestamp(CqlTimestamp(1_514_375_862_500))),
        ("c_timeuuid", V::Timeuuid("d2177dd0-eaa2-11de-a572-001b779c76e3".parse()?)),
        ("c_tinyint", V::TinyInt(-7)),
        ("c_uuid", V::Uuid("123e4567-e89b-42d3-a456-426614174000".parse()?)),
        ("c_varint", V::Varint(CqlVarint::from_signed_bytes_be(vec![1, 0, 0, 0, 0, 0, 0, 0, 0]))),
        ("c_list", V::List(vec![V::Int(3), V::Int(1), V::Int(3)])),
        ("c_set", V::Set(vec![text("a"), text("b")])),
        ("c_map", V::Map(vec![(text("k"), V::List(vec![V::Int(1), V::Int(2)]))])),
        ("c_tuple", V::Tuple(vec![Some(V::Int(1)), Some(text("one"))])),
        ("c_udt", V::UserDefinedType { keyspace: keyspace.into(), name: "address".into(), fields }),
        ("c_vector", V::Vector(vec![V::Float(1.0), V::Float(-2.5), V::Float(0.25)])),
    ])
}
