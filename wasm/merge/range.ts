import { Buffer } from "../memory/buffer";
import { Entry } from "../rows/entry";

/** The keys that the merge covers: from `start`, included, up to `end`, excluded. */
@unmanaged
class Range {
  /** At least a token long. */
  start: Buffer = new Buffer();
  /** Empty for a forward range that has no end. */
  end: Buffer = new Buffer();
  reversed: bool = false;
  /** Lets files answer from their filters. */
  isInOnePartition: bool = false;
  /** False for a pass over everything, which would only wash the cache out. */
  keepsBlocks: bool = true;

  @inline endsBy(entry: Entry): bool {
    return this.end.length > 0 && this.end.compareTo(entry.key, entry.keyLength) <= 0;
  }

  /** Whether an entry that a cursor has come to lies beyond the range, in the direction of travel. */
  excludes(entry: Entry): bool {
    return this.reversed ? this.start.compareTo(entry.key, entry.keyLength) > 0 : this.endsBy(entry);
  }
}

export const range = new Range();
