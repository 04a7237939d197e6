/** Writes the components of a row's key as values of the native protocol. */
import { decodeComponent } from "../keys/decode";
import { partitionKeyOffset, partitionLength } from "../keys/layout";
import { Buffer } from "../memory/buffer";
import { loadBigEndian } from "../memory/bytes";
import { originalKeyColumn } from "../rows/cell";
import { compositePartitionKeyFlag, Projection } from "./command";
import { RowIndex } from "./row-index";

const decoded = new Buffer();
/** The clustering values of the current row, once they have been asked for. */
let values: usize = 0;
let valuesEnd: usize = 0;

export function appendPartitionComponent(out: Buffer, key: usize, position: usize, projection: Projection): void {
  let at = key + partitionKeyOffset;
  if ((projection.flags & compositePartitionKeyFlag) === 0) {
    out.appendValue(at, partitionLength(key) - partitionKeyOffset);
    return;
  }
  for (; position > 0; position--) at += usize(loadBigEndian<u16>(at)) + 3;
  out.appendValue(at + 2, loadBigEndian<u16>(at));
}

export function forgetClustering(): void {
  values = 0;
}

/** A compact table's row may have only the first few components; the others are null. */
export function appendClusteringComponent(out: Buffer, index: RowIndex, position: usize, projection: Projection): void {
  if (values === 0) findClustering(index, projection);
  let at = values;
  for (; position > 0 && at < valuesEnd; position--) at += 4 + loadBigEndian<u32>(at);
  if (at < valuesEnd) out.append(at, 4 + loadBigEndian<u32>(at));
  else out.appendInt32(-1);
}

function findClustering(index: RowIndex, projection: Projection): void {
  const original = index.find(originalKeyColumn);
  if (original) {
    values = original.value;
    valuesEnd = values + original.valueLength;
    return;
  }
  const terminator = index.row.body - 1;
  decoded.clear();
  for (let at = index.row.key + partitionLength(index.row.key), position: usize = 0; at < terminator; position++) {
    at = decodeComponent(decoded, projection.clusteringOpcode(position), at, terminator);
  }
  values = decoded.start;
  valuesEnd = decoded.end;
}
