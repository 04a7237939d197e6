/** The bytes of a read command and of its projection. `src/model/data/` holds their TypeScript side. */
import { Cell } from "../rows/cell";

export const reversedFlag: u32 = 1;
export const scanFlag: u32 = 2;
export const bypassCacheFlag: u32 = 4;
/** The page holds merged entries, dead ones too, in place of projected rows. */
export const entriesFlag: u32 = 8;
/** The page holds all that was read as a mutation's entries, for a coordinator to merge with other replicas'. */
export const mutationsFlag: u32 = 16;
export const digestFlag: u32 = 32;

/** This header, then the target, the projection, the slices and the key to go on after. */
@unmanaged
export class Command {
  storageId: u32;
  flags: u32;
  maxRows: u32;
  maxRowsPerPartition: u32;
  maxBytes: usize;
  maxTombstones: u32;
  now: u32;
  /** How many rows earlier pages took from the partition of the resume key. */
  rowsInPartition: u32;
  targetLength: usize;
  projectionLength: usize;
  slicesLength: usize;
  resumeKeyLength: usize;
  /** For the host. */
  timeoutMs: u32;

  /** The start of a partition's keys, or for a scan the first and last token as they stand in keys. */
  @inline get target(): usize {
    return changetype<usize>(this) + offsetof<Command>();
  }

  @inline get projection(): Projection {
    return changetype<Projection>(this.target + this.targetLength);
  }

  /** Disjoint and in the order of reading. Each is two key suffixes, start and end, behind their 32-bit lengths. */
  @inline get slices(): usize {
    return this.target + this.targetLength + this.projectionLength;
  }

  @inline get resumeKey(): usize {
    return this.slices + this.slicesLength;
  }
}

export const compositePartitionKeyFlag: u32 = 1;
export const readsStaticRowFlag: u32 = 2;
export const staticOnlyRowsFlag: u32 = 4;

export enum Operation {
  PartitionComponent = 0,
  ClusteringComponent = 1,
  Token = 2,
  Position = 3,
  Cell = 4,
  Writetime = 5,
  Ttl = 6,
  List = 7,
  Set = 8,
  Map = 9,
  UserType = 10,
  Counter = 11,
  Elements = 12,
}

@unmanaged
export class Output {
  operation: u8;
  isStatic: bool;
  /** The order of a collection's keys, or the number of a user type's fields. */
  detail: u16;
  /** A column's id, or its place in the key. */
  column: usize;
}

/** A dropped column's id, and the timestamp up to which its cells are hidden. */
const dropBytes: usize = 12;

/** This header, then the outputs, each clustering column's opcode and the drops. */
@unmanaged
export class Projection {
  flags: u32;
  outputCount: usize;
  clusteringCount: usize;
  droppedCount: usize;

  @inline output(index: usize): Output {
    return changetype<Output>(changetype<usize>(this) + offsetof<Projection>() + index * offsetof<Output>());
  }

  @inline clusteringOpcode(index: usize): u32 {
    return load<u32>(changetype<usize>(this.output(this.outputCount)) + 4 * index);
  }

  @inline shows(cell: Cell, now: u32): bool {
    return cell.isLiveAt(now) && (this.droppedCount === 0 || !this.hasDropped(cell));
  }

  private hasDropped(cell: Cell): bool {
    const drops = changetype<usize>(this.output(this.outputCount)) + 4 * this.clusteringCount;
    for (let at = drops; at < drops + this.droppedCount * dropBytes; at += dropBytes)
      if (load<usize>(at) === cell.column) return cell.timestamp <= load<i64>(at, 4);
    return false;
  }
}
