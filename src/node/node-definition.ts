/** A starting node as the metadata should hold it. */

import { supportedFeatures } from "../model/cluster/features.ts";
import type { MetadataStore, NodeDefinition } from "../model/cluster/metadata.ts";
import type { HostId } from "../model/cluster/tablet-map.ts";
import { minToken } from "../model/cluster/tablet-map.ts";
import type { Env, Random } from "../platform/env.ts";
import type { Settings } from "./configuration/options.ts";
import { refuseUnknownData } from "./work-directory.ts";

export async function defineNode(
  env: Env,
  metadata: MetadataStore,
  host: HostId,
  settings: Settings,
): Promise<NodeDefinition> {
  const known = metadata.current.nodes.get(host);
  if (!known) await refuseUnknownData(env.disk, settings, "group0");
  else if (known.shardCount !== settings.smp) {
    env.log.info("init", `Moving the tablets from ${known.shardCount} to ${settings.smp} shards`);
  }
  const tokens = known?.tokens ?? randomTokens(env.random, settings.num_tokens);
  return {
    host,
    datacenter: settings.dc,
    rack: settings.rack,
    shardCount: settings.smp,
    tokens,
    features: supportedFeatures,
  };
}

function randomTokens(random: Random, count: number): string[] {
  const tokens = new Set<bigint>();
  const drawn = new DataView(new ArrayBuffer(8));
  while (tokens.size < count) {
    random.fill(new Uint8Array(drawn.buffer));
    // The least token stands for the start of the ring, and is nobody's.
    if (drawn.getBigInt64(0) !== minToken) tokens.add(drawn.getBigInt64(0));
  }
  return [...tokens].sort((left, right) => (left < right ? -1 : 1)).map(String);
}
