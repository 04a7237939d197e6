import type { HostId } from "../model/cluster/tablet-map.ts";
import type { StorageSettings } from "../storage/settings.ts";
import type { Configuration } from "./configuration/configuration.ts";

/** What shard 0 settles before the other shards start, as plain data. */
export interface NodePlan {
  readonly configuration: Configuration;
  readonly host: HostId;
  readonly addresses: Addresses;
  readonly startedAtMs: number;
  readonly capacities: Capacities;
}

/** Sizes below what the options allow. A simulation shrinks them, to make rare paths common. */
export interface Capacities {
  readonly storage?: Partial<StorageSettings>;
  /** The garbage collector counts it in full, which is slow when one process makes thousands of engines. */
  readonly engineHeadroomBytes?: number;
}

/** The address options with host names resolved. */
export interface Addresses {
  readonly listen: string;
  readonly broadcast: string;
  readonly rpc: string;
  readonly broadcastRpc: string;
  readonly api: string;
}
