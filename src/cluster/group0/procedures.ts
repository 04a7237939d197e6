/** What the shards and group 0, which runs on shard 0, say to each other. */
import type { MetadataCommand } from "../../model/cluster/metadata.ts";
import type { MetadataSnapshot } from "../../model/cluster/snapshot.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { Procedure } from "../messaging/procedure.ts";
import { verbs } from "../messaging/verbs.ts";

/** Committed commands, in order. With a snapshot, they follow that and not the earlier publications. */
export interface Publication {
  readonly snapshot: MetadataSnapshot | undefined;
  readonly commands: readonly MetadataCommand[];
}

export interface Plan {
  /** Undefined if the plan threw, or found nothing to change. */
  readonly command: MetadataCommand | undefined;
  /** Of the metadata that it saw. */
  readonly version: number;
  readonly mustReach: readonly HostId[];
}

/** Answers, for each command, whether it took effect. A publication with a snapshot gets no outcomes. */
export const publishMetadata = new Procedure<Publication, boolean[]>(verbs.publishMetadata);

/**
 * Takes the nodes that the change must reach. Answers once it is the caller's turn and every shard has passed a read
 * barrier. The caller must then call `proposeMetadata`.
 */
export const awaitMetadataTurn = new Procedure<readonly HostId[], void>(verbs.awaitMetadataTurn);

/** False means that another node got in first: it is still the caller's turn, and it must propose again. */
export const proposeMetadata = new Procedure<Plan, boolean>(verbs.proposeMetadata);
