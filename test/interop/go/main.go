// Tries Apache's gocql. See test/support/driver-keyspace.ts.
package main

import (
	"fmt"
	"log"
	"math/big"
	"net"
	"os"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"time"

	gocql "github.com/apache/cassandra-gocql-driver/v2"
	"github.com/apache/cassandra-gocql-driver/v2/lz4"
	"github.com/apache/cassandra-gocql-driver/v2/snappy"
	"gopkg.in/inf.v0"
)

type address struct {
	Street string `cql:"street"`
	Number int    `cql:"number"`
}

type pair struct {
	Number int
	Name   string
}

var body = strings.Repeat("ferry ", 200)

var values = map[string]any{
	"c_ascii":     "strait",
	"c_bigint":    int64(-9007199254740993),
	"c_blob":      []byte{0, 255, 16},
	"c_boolean":   true,
	"c_date":      time.Date(1908, 12, 28, 0, 0, 0, 0, time.UTC),
	"c_decimal":   *inf.NewDec(-12340, 3),
	"c_double":    0.1,
	"c_duration":  gocql.Duration{Months: 14, Days: 3, Nanoseconds: 5},
	"c_float":     float32(1.5),
	"c_inet":      net.ParseIP("2001:db8::1"),
	"c_int":       -2147483648,
	"c_smallint":  int16(-300),
	"c_text":      "Missina è ⛴",
	"c_time":      5*time.Hour + 20*time.Minute + 27*time.Second + 1,
	"c_timestamp": time.Date(2017, 12, 27, 11, 57, 42, 500_000_000, time.UTC),
	"c_timeuuid":  must(gocql.ParseUUID("d2177dd0-eaa2-11de-a572-001b779c76e3")),
	"c_tinyint":   int8(-7),
	"c_uuid":      must(gocql.ParseUUID("123e4567-e89b-42d3-a456-426614174000")),
	"c_varint":    *new(big.Int).Lsh(big.NewInt(1), 64),
	"c_list":      []int{3, 1, 3},
	"c_set":       []string{"a", "b"},
	"c_map":       map[string][]int{"k": {1, 2}},
	"c_udt":       address{"Garibaldi", 9},
	"c_vector":    []float32{1, -2.5, 0.25},
}

func main() {
	cluster := gocql.NewCluster(os.Args[1])
	cluster.Port = must(strconv.Atoi(os.Args[2]))
	cluster.Keyspace = os.Args[3]
	// The driver must find the greatest version by itself.
	if version := must(strconv.Atoi(os.Args[4])); version < 5 {
		cluster.ProtoVersion = version
	}
	cluster.Compressor = map[string]gocql.Compressor{"lz4": lz4.LZ4Compressor{}, "snappy": snappy.SnappyCompressor{}}[os.Args[5]]
	cluster.Logger = gocql.NewLogger(gocql.LogLevelWarn)
	cluster.PoolConfig.HostSelectionPolicy = gocql.TokenAwareHostPolicy(gocql.RoundRobinHostPolicy(), gocql.ShuffleReplicas())
	session := must(cluster.CreateSession())
	defer session.Close()

	checkSchema(session, cluster.Keyspace)
	checkTypes(session)
	checkBatchesAndPages(session)
	var connections int
	succeed(session.Query("SELECT count(*) FROM system.clients WHERE protocol_version = " + os.Args[4] +
		" AND driver_name LIKE '%gocql%' ALLOW FILTERING").Scan(&connections))
	expect(connections > 0, true)
}

func checkSchema(session *gocql.Session, name string) {
	succeed(session.Query("CREATE TABLE added (id int PRIMARY KEY)").Exec())
	keyspace := must(session.KeyspaceMetadata(name))
	expect(keyspace.Tables["every_type"].Columns["c_map"].Type.Type(), gocql.TypeMap)
	expect(keyspace.Tables["events"].ClusteringColumns[0].Name, "sequence")
	expect(keyspace.UserTypes["address"].FieldNames, []string{"street", "number"})
}

func checkTypes(session *gocql.Session) {
	for name, value := range values {
		read := reflect.New(reflect.TypeOf(value))
		succeed(session.Query(fmt.Sprintf("SELECT %s FROM every_type WHERE id = 1", name)).Scan(read.Interface()))
		expect(read.Elem().Interface(), value)
		succeed(session.Query(fmt.Sprintf("UPDATE every_type SET %s = ? WHERE id = 2", name), value).Exec())
	}
	// The driver scans a tuple into one variable for each element.
	var tuple pair
	succeed(session.Query("SELECT c_tuple FROM every_type WHERE id = 1").Scan(&tuple.Number, &tuple.Name))
	expect(tuple, pair{1, "one"})
	succeed(session.Query("UPDATE every_type SET c_tuple = (?, ?) WHERE id = 2", tuple.Number, tuple.Name).Exec())
}

func checkBatchesAndPages(session *gocql.Session) {
	const insert = "INSERT INTO events (source, sequence, body) VALUES (?, ?, ?)"
	for first := 0; first < 250; first += 50 {
		batch := session.Batch([]gocql.BatchType{gocql.LoggedBatch, gocql.UnloggedBatch}[first/50%2])
		for sequence := first; sequence < first+50; sequence++ {
			batch.Query(insert, 1, sequence, body)
		}
		succeed(batch.Exec())
	}
	const add = "UPDATE counters SET hits = hits + ? WHERE id = 1"
	succeed(session.Batch(gocql.CounterBatch).Query(add, 2).Query(add, 3).Exec())

	pages := session.Query("SELECT sequence FROM events WHERE source = ?", 1).PageSize(40).Iter()
	expect(pages.NumRows(), 40)
	count := 0
	for sequence := 0; pages.Scan(&sequence); count++ {
		expect(sequence, count)
	}
	succeed(pages.Close())
	expect(count, 250)

	// Answers that share segments.
	const point = "SELECT sequence, body FROM events WHERE source = 1 AND sequence = ?"
	var readers sync.WaitGroup
	for sequence := range 250 {
		readers.Add(1)
		go func() {
			defer readers.Done()
			var read int
			succeed(session.Query(point, sequence).Scan(&read, nil))
			expect(read, sequence)
		}()
	}
	readers.Wait()

	// More than a version 5 segment holds, in both directions.
	large, read := strings.Repeat(body, 300), ""
	succeed(session.Query(insert, 2, 0, large).Exec())
	succeed(session.Query("SELECT body FROM events WHERE source = 2").Scan(&read))
	expect(read == large, true)
}

func expect(actual, expected any) {
	if !reflect.DeepEqual(actual, expected) {
		log.Panicf("expected %#v, got %#v", expected, actual)
	}
}

func succeed(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func must[Value any](value Value, err error) Value {
	succeed(err)
	return value
}
