/** What the work on snapshots needs of the node. */
import type { Liveness } from "../../cluster/liveness.ts";
import type { MetadataStore, Placement } from "../../model/cluster/metadata.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { invalid } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { Env } from "../../platform/env.ts";
import type { NodeMaintenance } from "../maintenance/node-maintenance.ts";

export interface SnapshotContext {
  readonly env: Env;
  readonly host: HostId;
  readonly dataDirectory: string;
  readonly metadata: MetadataStore;
  readonly liveness: Liveness;
  readonly maintenance: NodeMaintenance;
  /** The statements that recreate the table and its types. */
  describe(table: Table): string;
}

export function requirePlacement({ metadata }: SnapshotContext, storageId: number): Placement {
  const placement = metadata.current.placements.get(storageId);
  if (!placement) throw invalid("The table was dropped or truncated meanwhile");
  return placement;
}
