/** What gossiping nodes say to each other. A request and its reply have the same form. */
import type { HostId } from "../../model/cluster/tablet-map.ts";
import type { NodeState } from "./node-state.ts";

/** How much is known of a node. Only the node itself advances these. */
export interface Digest {
  readonly host: HostId;
  /** Rises with every start, and outranks the other two. */
  readonly generation: number;
  /** Rises every round. */
  readonly heartbeat: number;
  /** Rises when the state changes. */
  readonly version: number;
}

export interface NodeRecord extends Digest {
  readonly state: NodeState;
}

export interface GossipMessage {
  readonly sender: NodeRecord;
  /** Of every other node that the sender knows. A mere probe, and its reply, have none. */
  readonly digests?: readonly Digest[];
  /** Those that the receiver is known to lack. */
  readonly records: readonly NodeRecord[];
}

export function hasNewerState(digest: Digest, other: Digest | undefined): boolean {
  if (!other) return true;
  return digest.generation === other.generation ? digest.version > other.version : digest.generation > other.generation;
}

const digestTypes = { host: "string", generation: "number", heartbeat: "number", version: "number" };

const stateTypes: Readonly<Record<keyof NodeState, string>> = {
  clusterId: "string",
  broadcastAddress: "string",
  privateAddress: "string",
  storagePort: "number",
  rpcAddress: "string",
  rpcPort: "number",
  datacenter: "string",
  status: "string",
  metadataVersion: "number",
  schemaVersion: "string",
  loadBytes: "number",
};

/** A malformed record would spread to every node and be kept on disk, so each is checked on its way in. */
export function isNodeRecord(value: unknown): value is NodeRecord {
  return hasTypes(value, digestTypes) && hasTypes((value as NodeRecord).state, stateTypes);
}

export function isGossipMessage(value: unknown): value is GossipMessage {
  const { sender, digests = [], records } = (value ?? {}) as Partial<GossipMessage>;
  const hasDigests = Array.isArray(digests) && digests.every((digest) => hasTypes(digest, digestTypes));
  return hasDigests && isNodeRecord(sender) && Array.isArray(records) && records.every(isNodeRecord);
}

function hasTypes(value: unknown, types: Readonly<Record<string, string>>): boolean {
  const fields = (value ?? {}) as Record<string, unknown>;
  return Object.entries(types).every(([name, type]) => typeof fields[name] === type);
}
