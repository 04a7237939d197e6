/**
 * The one merge, behind reads, flush and compaction; only its sink differs. Each step:
 *
 * 1. finds the sources that stand at the next key;
 * 2. for a row, reconciles their versions under the active tombstone; for a bound, moves each source's tombstone on
 *    and takes the greatest of all as the active one;
 * 3. hands the outcome to the sink, and advances those sources.
 *
 * Nothing outlives a run. To go on after a pause or a stall, the caller seeks past the last key that the sink took,
 * so a waiting read pins no memtable, file or block.
 */
import { Buffer } from "../memory/buffer";
import { Entry } from "../rows/entry";
import { mergeRows } from "../rows/row-writer";
import { noTombstone, Tombstone, tombstoneAfter, tombstoneBefore } from "../rows/tombstone";
import { bytesFetched } from "../sstable/cache";
import { range } from "./range";
import { Source, sourceBytes, sources } from "./source";
import { Status } from "./status";

const entryWork: usize = 128;

/** The sources that stand at the next key. */
const ties = new Buffer();
const firstScratch = new Buffer();
const secondScratch = new Buffer();
let active = noTombstone;

/**
 * In bytes merged or fetched, with `entryWork` for each entry. It goes down across the ranges of one run, and so also
 * bounds how far a run can overfill the cache.
 */
let workLeft: isize = 0;

export function allowWork(bytes: isize): void {
  workLeft = bytes;
}

/**
 * A sink has `takeStart(active)`, and `takeRow(row, key)` and `takeBound(bound, active)`, which give a `Status`. The row's body is empty if all
 * of it was covered. The row is valid only during the call; `key`, another entry with its key, for the whole run.
 */
export function merge<Sink>(sink: Sink): Status {
  const fetchedBeforeSeek = bytesFetched;
  for (let at = sources.start; at < sources.end; at += sourceBytes) {
    if (!changetype<Source>(at).seek()) return Status.Stalled;
  }
  // A pass finds its blocks again from its last run, and must not be charged for them if it lost them.
  if (range.keepsBlocks) workLeft -= bytesFetched - fetchedBeforeSeek;
  active = greatestTombstone();
  sink.takeStart(active);
  for (let entry = findTies(); entry; entry = findTies()) {
    const status = entry.isRow ? sink.takeRow(reconcileTies(), entry) : sink.takeBound(entry, crossBounds());
    if (status !== Status.Continue) return status;
    const fetchedBefore = bytesFetched;
    for (let slot = ties.start; slot < ties.end; slot += 4) {
      workLeft -= entryWork + entryAt(slot).size;
      if (!load<Source>(slot).advance()) return Status.Stalled;
    }
    workLeft -= bytesFetched - fetchedBefore;
    if (workLeft < 0) return Status.Paused;
  }
  return Status.Done;
}

function findTies(): Entry | null {
  let best: Entry | null = null;
  let bestToken: u64 = 0;
  for (let at = sources.start; at < sources.end; at += sourceBytes) {
    const source = changetype<Source>(at);
    const entry = source.current;
    if (!entry) continue;
    let order = -1;
    if (best) {
      order =
        source.token === bestToken ? entry.compareTo(best.key, best.keyLength) : source.token < bestToken ? -1 : 1;
      if (range.reversed) order = -order;
    }
    if (order > 0) continue;
    if (order < 0) ties.length = 0;
    best = entry;
    bestToken = source.token;
    store<Source>(ties.extend(4), source);
  }
  return best;
}

function reconcileTies(): Entry {
  let row = entryAt(ties.start);
  if (ties.length === 4) return active.isNone ? row : mergeRows(firstScratch, row, row, active.timestamp);
  let out = firstScratch;
  for (let slot = ties.start + 4; slot < ties.end; slot += 4) {
    row = mergeRows(out, row, entryAt(slot), active.timestamp);
    out = out === firstScratch ? secondScratch : firstScratch;
  }
  return row;
}

function crossBounds(): Tombstone {
  for (let slot = ties.start; slot < ties.end; slot += 4) {
    load<Source>(slot).tombstone = range.reversed ? tombstoneBefore(entryAt(slot)) : tombstoneAfter(entryAt(slot));
  }
  active = greatestTombstone();
  return active;
}

function greatestTombstone(): Tombstone {
  let greatest = noTombstone;
  for (let at = sources.start; at < sources.end; at += sourceBytes) {
    if (changetype<Source>(at).tombstone.beats(greatest)) greatest = changetype<Source>(at).tombstone;
  }
  return greatest;
}

function entryAt(slot: usize): Entry {
  return changetype<Entry>(load<Source>(slot).current);
}
