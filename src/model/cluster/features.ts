/**
 * Cluster features let nodes of different releases run together. Each node lists what it supports; a feature is
 * enabled, for good, once all nodes list it; and only then may a node do what an older one would not understand.
 */
import { startupError } from "../errors.ts";
import type { Metadata, NodeDefinition } from "./metadata.ts";

/** What this release supports. A name is never reused. */
export const supportedFeatures: readonly string[] = [
  // Every table's replicas are those in its tablet map, and nobody works them out from the ring.
  "TABLETS",
];

export function requireEnabledFeatures(metadata: Metadata, node: NodeDefinition): void {
  const missing = metadata.features.filter((feature) => !node.features.includes(feature));
  if (missing.length === 0) return;
  throw startupError(`The cluster has enabled features that this node lacks (${missing.join(", ")}): upgrade it`);
}

/** Those not yet enabled that every node supports, once `node` has entered or replaced its earlier definition. */
export function featuresToEnable(metadata: Metadata, node: NodeDefinition): string[] {
  const others = [...metadata.nodes.values()].filter(({ host }) => host !== node.host);
  const isCommon = (feature: string) => others.every(({ features }) => features.includes(feature));
  return node.features.filter((feature) => !metadata.features.includes(feature) && isCommon(feature));
}
