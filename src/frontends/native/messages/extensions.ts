/** What SUPPORTED offers, with ScyllaDB's extensions to the protocol. */
import { minToken, type Tablet } from "../../../model/cluster/tablet-map.ts";
import { cqlVersion, partitionerName } from "../../../query/system-tables/cluster-tables.ts";
import { BodyWriter } from "../wire/body-writer.ts";

/** A client takes an extension up by naming its key in STARTUP. */
export const extensionKeys = {
  tabletRouting: "TABLETS_ROUTING_V1",
  conditionalMark: "SCYLLA_LWT_ADD_METADATA_MARK",
} as const;

/** Set in the marker flags of a prepared conditional statement. */
export const conditionalStatementMark = 0x8000_0000;

export interface Sharding {
  readonly shard: number;
  readonly shardCount: number;
  shardAwarePort: number | undefined;
}

export function writeSupported(body: BodyWriter, version: number, sharding: Sharding): void {
  const options = Object.entries({
    CQL_VERSION: [cqlVersion],
    COMPRESSION: version >= 5 ? ["lz4"] : ["lz4", "snappy"],
    PROTOCOL_VERSIONS: ["3/v3", "4/v4", "5/v5"],
    SCYLLA_SHARD: [String(sharding.shard)],
    SCYLLA_NR_SHARDS: [String(sharding.shardCount)],
    SCYLLA_PARTITIONER: [partitionerName],
    SCYLLA_SHARDING_ALGORITHM: ["biased-token-round-robin"],
    SCYLLA_SHARDING_IGNORE_MSB: ["0"],
    ...(sharding.shardAwarePort !== undefined && { SCYLLA_SHARD_AWARE_PORT: [String(sharding.shardAwarePort)] }),
    [extensionKeys.conditionalMark]: [`LWT_OPTIMIZATION_META_BIT_MASK=${conditionalStatementMark}`],
    [extensionKeys.tabletRouting]: [""],
  });
  body.short(options.length);
  for (const [key, values] of options) {
    body.string(key);
    body.stringList(values);
  }
}

/** The custom payload that tells where a tablet lives, as a `tuple<bigint, bigint, list<tuple<uuid, int>>>`. */
export function writeTabletPayload(body: BodyWriter, tablet: Tablet): void {
  const replicas = new BodyWriter();
  replicas.int(tablet.replicas.length);
  for (const { host, shard } of tablet.replicas) {
    const replica = new BodyWriter();
    replica.intBytes(Buffer.from(host.replaceAll("-", ""), "hex"));
    replica.int(4);
    replica.int(shard);
    replicas.intBytes(replica.view());
  }
  const route = new BodyWriter();
  // The range excludes its start. No key has the least token, so the first tablet loses nothing.
  for (const token of [tablet.firstToken === minToken ? minToken : tablet.firstToken - 1n, tablet.lastToken]) {
    route.int(8);
    route.long(token);
  }
  route.intBytes(replicas.view());
  body.short(1);
  body.string("tablets-routing-v1");
  body.intBytes(route.view());
}
