/** What the shards and group 0, which runs on shard 0, say to each other. */
import type { MetadataCommand } from "../../model/cluster/metadata.ts";
import type { MetadataSnapshot } from "../../model/cluster/snapshot.ts";
import { Procedure } from "../messaging/procedure.ts";
import { verbs } from "../messaging/verbs.ts";

/** Committed commands, in order. The first publication also holds the snapshot that they follow. */
export interface Publication {
  readonly snapshot: MetadataSnapshot | undefined;
  readonly commands: readonly MetadataCommand[];
}

/** Answers, for each command, whether it took effect; the first publication gets no outcomes. */
export const publishMetadata = new Procedure<Publication, boolean[]>(verbs.publishMetadata);

/** Answers once the node's earlier changes are on every shard. The caller must then call `proposeMetadata`. */
export const awaitMetadataTurn = new Procedure<undefined, undefined>(verbs.awaitMetadataTurn);

/** Ends the caller's turn, with or without a command. Answers false if the command's base version had passed. */
export const proposeMetadata = new Procedure<MetadataCommand | undefined, boolean>(verbs.proposeMetadata);
