/** What system tables show of the running node. `node/` implements it. */
import type { Endpoint } from "../../platform/env.ts";
import type { ShardStatistics } from "../../storage/statistics.ts";

export interface NodeInspector {
  readonly clusterName: string;
  readonly version: string;
  readonly startedAtMs: number;
  readonly listenAddress: string;
  readonly broadcastAddress: string;
  /** Where clients are told to connect. */
  rpcEndpoint(): Endpoint;
  options(): readonly OptionValue[];
  /** Changes a live option on every shard. The value is written as on the command line. */
  setOption(name: string, value: string): Promise<void>;
  /** Of all shards. */
  clients(): Promise<readonly ClientInfo[]>;
  protocolServers(): readonly ProtocolServer[];
  /** One a shard. */
  statistics(): Promise<readonly ShardStatistics[]>;
}

export interface OptionValue {
  readonly name: string;
  readonly type: string;
  readonly source: "default" | "config" | "cli" | "environment" | "cql";
  readonly json: string;
}

export interface ClientInfo extends Endpoint {
  readonly shard: number;
  readonly stage: "ESTABLISHED" | "READY";
  readonly protocolVersion: number | undefined;
  readonly driverName: string | undefined;
  readonly driverVersion: string | undefined;
}

export interface ProtocolServer {
  readonly name: string;
  readonly protocol: string;
  readonly protocolVersion: string;
  readonly listenAddresses: readonly string[];
}
