// Tries the Apache Java driver 4. See test/support/driver-keyspace.ts.

import static com.datastax.oss.driver.api.core.config.DefaultDriverOption.*;

import com.datastax.oss.driver.api.core.CqlSession;
import com.datastax.oss.driver.api.core.config.DriverConfigLoader;
import com.datastax.oss.driver.api.core.cql.*;
import com.datastax.oss.driver.api.core.data.*;
import com.datastax.oss.driver.api.core.metadata.schema.KeyspaceMetadata;
import com.datastax.oss.driver.api.core.type.DataTypes;
import java.math.*;
import java.net.*;
import java.nio.ByteBuffer;
import java.time.*;
import java.util.*;
import java.util.stream.IntStream;

public class Check {
  private static final String BODY = "ferry ".repeat(200);

  public static void main(String[] arguments) throws Exception {
    var version = "V" + arguments[3];
    var options = DriverConfigLoader.programmaticBuilder()
        .withString(PROTOCOL_COMPRESSION, arguments[4])
        .withDuration(REQUEST_TIMEOUT, Duration.ofSeconds(30))
        .withDuration(METADATA_SCHEMA_WINDOW, Duration.ofMillis(10))
        .withStringList(METADATA_SCHEMA_REFRESHED_KEYSPACES, List.of())
        .withInt(NETTY_IO_SHUTDOWN_QUIET_PERIOD, 0)
        .withInt(NETTY_ADMIN_SHUTDOWN_QUIET_PERIOD, 0);
    // The driver must find the greatest version by itself.
    if (!version.equals("V5")) options = options.withString(PROTOCOL_VERSION, version);
    try (var session = CqlSession.builder()
        .addContactPoint(new InetSocketAddress(arguments[0], Integer.parseInt(arguments[1])))
        .withLocalDatacenter("datacenter1")
        .withKeyspace(arguments[2])
        .withConfigLoader(options.build())
        .build()) {
      expect(session.getContext().getProtocolVersion().name(), version);
      checkSchema(session);
      checkTypes(session);
      checkBatchesAndPages(session);
      if (version.equals("V5")) checkVersion5(session);
    }
  }

  private static void checkSchema(CqlSession session) {
    var table = keyspace(session).getTable("every_type").orElseThrow();
    expect(table.getColumn("c_vector").orElseThrow().getType().asCql(true, true), "vector<float, 3>");
    expect(keyspace(session).getTable("events").orElseThrow().getClusteringColumns().size(), 1);
    expect(session.getMetadata().getTokenMap().isPresent(), true);
    expect(session.execute("CREATE TABLE added (id int PRIMARY KEY)").getExecutionInfo().isSchemaInAgreement(), true);
    expect(keyspace(session).getTable("added").isPresent(), true);
  }

  private static void checkTypes(CqlSession session) throws UnknownHostException {
    var values = values(keyspace(session));
    var names = String.join(", ", values.keySet());
    var row = session.execute("SELECT " + names + " FROM every_type WHERE id = 1").one();
    values.forEach((name, value) -> expect(row.getObject(name), value));
    var markers = ", ?".repeat(values.size());
    var insert = session.prepare("INSERT INTO every_type (id, " + names + ") VALUES (2" + markers + ")");
    session.execute(insert.bind(values.values().toArray()));
  }

  private static void checkBatchesAndPages(CqlSession session) {
    var insert = session.prepare("INSERT INTO events (source, sequence, body) VALUES (?, ?, ?)");
    expect(insert.getPartitionKeyIndices(), List.of(0));
    for (int first = 0; first < 250; first += 50) {
      var batch = BatchStatement.builder(first % 100 == 0 ? BatchType.UNLOGGED : BatchType.LOGGED);
      for (int sequence = first; sequence < first + 50; sequence++) batch.addStatement(insert.bind(1, sequence, BODY));
      session.execute(batch.build());
    }
    var add = "UPDATE counters SET hits = hits + ? WHERE id = 1";
    session.execute(BatchStatement.newInstance(
        BatchType.COUNTER, SimpleStatement.newInstance(add, 2L), SimpleStatement.newInstance(add, 3L)));

    var select = SimpleStatement.newInstance("SELECT sequence FROM events WHERE source = :key", Map.of("key", 1));
    var pages = session.execute(select.setPageSize(40));
    expect(pages.getAvailableWithoutFetching(), 40);
    int count = 0;
    for (Row row : pages) expect(row.getInt(0), count++);
    expect(count, 250);

    // Answers that share segments.
    var point = session.prepare("SELECT sequence, body FROM events WHERE source = 1 AND sequence = ?");
    var sequences = IntStream.range(0, 250).boxed().toList();
    var answers = sequences.stream().map(sequence -> session.executeAsync(point.bind(sequence))).toList();
    expect(answers.stream().map(answer -> answer.toCompletableFuture().join().one().getInt(0)).toList(), sequences);

    // More than a version 5 segment holds, in both directions.
    session.execute(insert.bind(2, 0, BODY.repeat(300)));
    expect(session.execute("SELECT body FROM events WHERE source = 2").one().getString(0), BODY.repeat(300));
  }

  private static void checkVersion5(CqlSession session) {
    expect(session.execute(SimpleStatement.newInstance("SELECT key FROM local").setKeyspace("system")).all().size(), 1);
    var select = session.prepare("SELECT * FROM added WHERE id = ?");
    session.execute("ALTER TABLE added ADD note text");
    expect(session.execute("INSERT INTO added (id, note) VALUES (1, 'new') IF NOT EXISTS").wasApplied(), true);
    expect(session.execute(select.bind(1)).one().getString("note"), "new");
  }

  private static Map<String, Object> values(KeyspaceMetadata keyspace) throws UnknownHostException {
    var values = new LinkedHashMap<String, Object>();
    values.put("c_ascii", "strait");
    values.put("c_bigint", -9007199254740993L);
    values.put("c_blob", ByteBuffer.wrap(new byte[] {0, -1, 16}));
    values.put("c_boolean", true);
    values.put("c_date", LocalDate.of(1908, 12, 28));
    values.put("c_decimal", new BigDecimal("-12.340"));
    values.put("c_double", 0.1);
    values.put("c_duration", CqlDuration.newInstance(14, 3, 5));
    values.put("c_float", 1.5f);
    values.put("c_inet", InetAddress.getByName("2001:db8::1"));
    values.put("c_int", Integer.MIN_VALUE);
    values.put("c_smallint", (short) -300);
    values.put("c_text", "Missina è ⛴");
    values.put("c_time", LocalTime.of(5, 20, 27, 1));
    values.put("c_timestamp", Instant.parse("2017-12-27T11:57:42.500Z"));
    values.put("c_timeuuid", UUID.fromString("d2177dd0-eaa2-11de-a572-001b779c76e3"));
    values.put("c_tinyint", (byte) -7);
    values.put("c_uuid", UUID.fromString("123e4567-e89b-42d3-a456-426614174000"));
    values.put("c_varint", BigInteger.TWO.pow(64));
    values.put("c_list", List.of(3, 1, 3));
    values.put("c_set", new TreeSet<>(Set.of("a", "b")));
    values.put("c_map", Map.of("k", List.of(1, 2)));
    values.put("c_tuple", DataTypes.tupleOf(DataTypes.INT, DataTypes.TEXT).newValue(1, "one"));
    values.put("c_udt", keyspace.getUserDefinedType("address").orElseThrow().newValue("Garibaldi", 9));
    values.put("c_vector", CqlVector.newInstance(1f, -2.5f, 0.25f));
    return values;
  }

  private static KeyspaceMetadata keyspace(CqlSession session) {
    return session.getKeyspace().flatMap(session.getMetadata()::getKeyspace).orElseThrow();
  }

  private static void expect(Object actual, Object expected) {
    if (!expected.equals(actual)) throw new AssertionError("Expected " + expected + ", got " + actual);
  }
}
