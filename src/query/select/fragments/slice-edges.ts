/** The stored keys at which a query's slices begin and end, so that a range tombstone can be cut to fit them. */
import { copyOf } from "../../../model/byte-span.ts";
import type { Builders } from "../../../model/data/builders.ts";
import { storageIdBytes } from "../../../model/data/mutation.ts";
import { splitEntries } from "../../../model/data/stored/entry.ts";
import type { Column, Table } from "../../../model/schema/table.ts";
import { decodeText } from "../../../model/types/scalars.ts";
import type { Bound, FragmentSelection } from "./fragment-page.ts";
import { regions, type SliceEdge } from "./fragments.ts";

/** In the order of their keys. */
export function sliceEdgesOf(builders: Builders, stored: Table, { partition }: FragmentSelection): SliceEdge[] {
  if (!partition) return [];
  const locate = (bound: Bound) => locateBound(builders, stored, partition.key, bound);
  const edges = new Map<string, SliceEdge>();
  const mark = (place: ReturnType<typeof locate>, role: "opens" | "closes") => {
    if (!place) return;
    const name = `${place.key.toBase64()} ${place.source}`;
    edges.set(name, { ...place, ...edges.get(name), [role]: true });
  };
  for (const slice of partition.slices) {
    const [start, end] = [locate(slice.start), locate(slice.end)];
    if (start && start.source === end?.source && Buffer.compare(start.key, end.key) >= 0) continue;
    mark(start, "opens");
    mark(end, "closes");
  }
  return [...edges.values()].sort((left, right) => Buffer.compare(left.key, right.key));
}

/** Undefined unless the bound lies among one source's rows. The engine's builders make the key, as for a deletion. */
function locateBound({ key, mutation }: Builders, table: Table, partition: readonly Uint8Array[], bound: Bound) {
  const [source, region, ...clustering] = bound.prefix;
  const isAmongRows = clustering.length > 0 && clustering.length <= table.clusteringKey.length;
  if (!source || region?.[0] !== regions.clustered || !isAmongRows) return undefined;
  key.beginPartition(partition.length);
  for (const value of partition) key.addPartitionComponent(value, 0, value.length);
  for (const [index, value] of clustering.entries()) {
    key.addClustering(table.clusteringKey[index] as Column, value, 0, value.length);
  }
  mutation.begin(table, 0, 0, 0);
  mutation.beginRangeDeletion("before");
  mutation.endRangeDeletion("after");
  const [before, after] = splitEntries(copyOf(mutation.finish()).subarray(storageIdBytes));
  const entry = bound.side === "before" ? before : after;
  return entry && { source: decodeText(source), key: entry.key };
}
