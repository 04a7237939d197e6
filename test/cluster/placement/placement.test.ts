import { describe, expect, test } from "bun:test";
import { Client } from "cassandra-driver";
import { Murmur3Tokenizer } from "cassandra-driver/lib/tokenizer.js";
import { allocateTablets } from "../../../src/cluster/placement/allocate-tablets.ts";
import { planRegistration } from "../../../src/cluster/placement/register-node.ts";
import { randomTokens } from "../../../src/cluster/placement/token-ring.ts";
import { emptyMetadata } from "../../../src/model/cluster/apply.ts";
import { maxToken, TabletMap } from "../../../src/model/cluster/tablet-map.ts";
import { applied, createTable, putKeyspace } from "../../model/cluster/examples.ts";
import { SeededRandom } from "../../support/simulated-env/seeded-random.ts";

const nodeOf = (host, rest) => ({
  host,
  datacenter: "east",
  rack: "r1",
  shardCount: 2,
  tokens: ["0"],
  features: [],
  ...rest,
});
const register = (metadata, node) => applied(metadata, ...planRegistration(metadata, node));
const clusterOf = (...nodes) => nodes.reduce(register, emptyMetadata);
const topology = (factors) => ({ strategy: "NetworkTopologyStrategy", factors });
const places = (tablets) => tablets.map(({ replicas }) => replicas.map(({ host, shard }) => host + shard).join("+"));
const allocate = (metadata, ...options) => allocateTablets(metadata, putKeyspace("ks", ...options).keyspace);

function withTable(metadata, name, ...options) {
  const tablets = allocate(metadata, ...options);
  return applied(metadata, putKeyspace(name, ...options), createTable(name, name, { tablets }));
}

describe("the balancer", () => {
  test("gives each shard two equal tablets by default", () => {
    const tablets = allocate(clusterOf(nodeOf("a")), 0, topology({ east: 3, west: 1 }));
    expect(places(tablets)).toEqual(["a0", "a1", "a0", "a1"]);
    expect(tablets.map(({ lastToken }) => BigInt(lastToken) + 1n)).toEqual([-(2n ** 62n), 0n, 2n ** 62n, 2n ** 63n]);
  });

  test("rounds a count up to a power of two, within a limit", () => {
    const metadata = clusterOf(nodeOf("a", { shardCount: 3 }));
    expect([0, 1, 5, 16].map((initial) => allocate(metadata, initial).length)).toEqual([8, 1, 8, 16]);
    expect(() => allocate(metadata, 2 ** 30)).toThrow("at most 16384 tablets");
    expect(places(allocate(metadata, 0, topology({ east: 0 })))).toEqual([""]);
  });

  test("starts from the least loaded shard", () => {
    const metadata = withTable(clusterOf(nodeOf("a"), nodeOf("b")), "first", 1);
    expect(places(allocate(metadata, 4))).toEqual(["b0", "a1", "b1", "a0"]);
  });

  test("spreads a tablet's replicas over racks before it evens out load", () => {
    const racks = [nodeOf("a"), nodeOf("b"), nodeOf("c", { rack: "r2" }), nodeOf("d", { datacenter: "west" })];
    const tablets = allocate(clusterOf(...racks), 4, topology({ east: 2, west: 1 }));
    expect(places(tablets)).toEqual(["a0+c0+d0", "b0+c1+d1", "a1+c0+d0", "b1+c1+d1"]);
  });
});

describe("the token ring", () => {
  /** The Node.js driver's own idea of where a token lives. */
  function driverReplicas(nodes, replication) {
    const { metadata } = new Client({ contactPoints: ["127.0.0.1"], localDataCenter: "east" });
    const options = replication.factors ?? { replication_factor: replication.factor };
    metadata.tokenizer = new Murmur3Tokenizer();
    metadata.buildTokens({ values: () => nodes.map((node) => ({ ...node, address: node.host })) });
    metadata.keyspaces.ks = metadata._schemaParser._createKeyspace("ks", true, replication.strategy, options);
    return (token) => metadata.getReplicas("ks", metadata.tokenizer.parse(String(token))).map(({ host }) => host);
  }

  test("has the replicas and shards that drivers compute", () => {
    for (let seed = 0; seed < 100; seed++) {
      const random = new SeededRandom(seed);
      // The driver may name a node twice if there are both several racks and several tokens a node.
      const [maxRacks, maxTokens] = seed % 2 ? [3, 1] : [1, 4];
      const nodes = Array.from({ length: random.between(1, 8) }, (_, index) => ({
        host: `node${index}`,
        datacenter: random.pick(["east", "west"]),
        rack: `r${random.between(1, maxRacks)}`,
        shardCount: random.between(1, 5),
        tokens: randomTokens(random, random.between(1, maxTokens)),
        features: [],
      }));
      const factor = () => random.between(1, 4);
      const simple = { strategy: "SimpleStrategy", factor: factor() };
      const replication = seed % 3 === 0 ? simple : topology({ east: factor(), west: factor() });
      const metadata = clusterOf(...nodes);
      // It also mixes up the nodes that it skips in different datacenters, so it is asked about one at a time.
      const parts = replication.factors && Object.entries(replication.factors).map(([dc, n]) => topology({ [dc]: n }));
      const lookUps = (parts ?? [replication]).map((part) => driverReplicas(nodes, part));
      const hostsAt = (token) => lookUps.flatMap((lookUp) => lookUp(token));
      const { tablets } = new TabletMap(allocate(metadata, null, replication));
      expect(tablets.at(-1).lastToken).toBe(maxToken);
      for (const { firstToken, lastToken, replicas } of tablets) {
        for (const token of [firstToken, lastToken]) {
          const shardOn = (host) => ((token + 2n ** 63n) * BigInt(metadata.nodes.get(host).shardCount)) >> 64n;
          const expected = hostsAt(token).map((host) => `${host}/${shardOn(host)}`);
          expect(replicas.map(({ host, shard }) => `${host}/${shard}`).sort(), `seed ${seed}`).toEqual(expected.sort());
        }
      }
    }
  });

  test("has no empty range where a token meets a shard's end", () => {
    const tablets = allocate(clusterOf(nodeOf("a", { tokens: ["-1", String(maxToken)] })), null);
    expect(tablets.map(({ lastToken }) => lastToken)).toEqual(["-1", String(maxToken)]);
  });
});

describe.each([
  ["tablets", 0],
  ["the ring", null],
])("with %s", (_allocator, initialTablets) => {
  const random = new SeededRandom(1);
  const placed = (host) => nodeOf(host, { datacenter: host[0], rack: host[1], tokens: randomTokens(random, 8) });
  const metadata = clusterOf(...["a1x", "a1y", "a1z", "a2x", "a3x", "b1x", "b1y", "b2x"].map(placed));
  const hostsOf = (tablets) => tablets.map(({ replicas }) => replicas.map(({ host }) => host).sort());

  test("each datacenter has its copies, in as many racks as it can, and every node has a share", () => {
    const tablets = hostsOf(allocate(metadata, initialTablets, topology({ a: 3, b: 2 })));
    for (const hosts of tablets) expect(hosts.map((host) => host.slice(0, 2))).toEqual(["a1", "a2", "a3", "b1", "b2"]);
    expect(new Set(tablets.flat()).size).toBe(8);
  });

  test("SimpleStrategy takes distinct nodes from anywhere", () => {
    const tablets = hostsOf(allocate(metadata, initialTablets, { strategy: "SimpleStrategy", factor: 3 }));
    for (const hosts of tablets) expect(new Set(hosts).size).toBe(3);
    expect(new Set(tablets.flat()).size).toBe(8);
  });

  test("a node that joins holds only tables created after it", () => {
    const joined = register(withTable(clusterOf(placed("a1x")), "old", initialTablets), placed("a1y"));
    const { placements } = withTable(joined, "new", initialTablets);
    const holders = [...placements.values()].map(({ tablets }) => new Set(hostsOf(tablets.tablets).flat()));
    expect(holders).toEqual([new Set(["a1x"]), new Set(["a1x", "a1y"])]);
  });
});

describe("a restarting node", () => {
  const before = withTable(withTable(clusterOf(nodeOf("a", { tokens: ["100"] })), "even", 0), "ring", null);
  const bounds = (metadata) => [...metadata.placements.values()].map(({ tablets }) => tablets.tablets.map(boundsOf));
  const boundsOf = ({ id, lastToken }) => [id, lastToken];

  test("changes nothing if its shards are the same, and may not move", () => {
    expect(planRegistration(before, nodeOf("a", { tokens: ["7"] }))).toEqual([]);
    expect(() => planRegistration(before, nodeOf("a", { rack: "r2" }))).toThrow('from rack "r1"');
  });

  test.each([
    [1, ["a0 a0 a0 a0", "a0 a0 a0"]],
    [3, ["a0 a1 a2 a0", "a0 a1 a2"]],
  ])("keeps its tablets and spreads them over %d shards", (shardCount, expected) => {
    const after = register(before, nodeOf("a", { shardCount }));
    expect([...after.placements.values()].map(({ tablets }) => places(tablets.tablets).join(" "))).toEqual(expected);
    expect(bounds(after)).toEqual(bounds(before));
    expect([after.nodes.get("a").tokens, after.schemaVersion]).toEqual([["100"], before.schemaVersion]);
  });
});
