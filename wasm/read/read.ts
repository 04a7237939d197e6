/** Runs a read command: turns it into key ranges, and merges each into the page. */
import { partitionLength, pastPartitionByte, staticRowByte, tokenBytes } from "../keys/layout";
import { Buffer } from "../memory/buffer";
import { compareBytes, loadBigEndian, storeBigEndian } from "../memory/bytes";
import { allowWork, merge } from "../merge/merge";
import { range } from "../merge/range";
import { Status } from "../merge/status";
import { sweepPassingBlocks } from "../sstable/cache";
import { bypassCacheFlag, Command, readsStaticRowFlag, reversedFlag, scanFlag } from "./command";
import { Page } from "./page";

const page = new Page();

export function currentPage(): Page {
  return page;
}

/** For the next read alone. */
export function setHorizon(key: usize, keyLength: usize): void {
  page.horizon.assign(key, keyLength);
}

/** Unless it gives `Done`, the read goes on from the page's position. */
export function runRead(command: Command, workBytes: isize): Status {
  page.begin(command);
  range.keepsBlocks = (command.flags & bypassCacheFlag) === 0;
  if (!range.keepsBlocks) sweepPassingBlocks();
  allowWork(workBytes);
  let status = command.flags & scanFlag ? scan(command) : readPartition(command);
  if (status === Status.Done && page.horizon.length > 0) status = page.stopAtHorizon();
  if (status === Status.Done && page.leavePartition() === Status.Full) status = Status.Full;
  if (status !== Status.Done) page.recordPosition();
  page.horizon.clear();
  return status;
}

function readPartition(command: Command): Status {
  if (command.resumeKeyLength > 0 && resumesPastPartition(command)) return Status.Done;
  if (!enterPartition(command, command.target)) return Status.Stalled;
  range.reversed = (command.flags & reversedFlag) !== 0;
  range.isInOnePartition = true;
  for (let at = command.slices; at < command.resumeKey; ) {
    at = setBound(range.end, setBound(range.start, at));
    if (command.resumeKeyLength > 0) skipWhatWasRead(command);
    if (range.start.compareTo(range.end.start, range.end.length) >= 0) continue;
    const status = mergeRange();
    if (status !== Status.Done) return status === Status.PartitionDone ? Status.Done : status;
  }
  return Status.Done;
}

function scan(command: Command): Status {
  const lastToken = loadBigEndian<u64>(command.target + tokenBytes);
  const resumes =
    command.resumeKeyLength > 0 && compareBytes(command.resumeKey, tokenBytes, command.target, tokenBytes) >= 0;
  if (resumes && loadBigEndian<u64>(command.resumeKey) > lastToken) return Status.Done;
  if (resumes && !resumesPastPartition(command) && !enterPartition(command, command.resumeKey)) return Status.Stalled;
  range.reversed = false;
  range.isInOnePartition = false;
  range.start.assign(command.target, tokenBytes);
  range.end.clear();
  if (lastToken < u64.MAX_VALUE) storeBigEndian<u64>(range.end.extend(tokenBytes), lastToken + 1);
  if (resumes) skipWhatWasRead(command);

  let status = mergeRange();
  while (status === Status.PartitionDone) {
    const past = page.skipPartition();
    range.start.assign(past.start, past.length);
    status = mergeRange();
  }
  return status;
}

/** Reads the static row ahead of the others, whatever their direction. False if it stalled. */
function enterPartition(command: Command, key: usize): bool {
  page.enterPartition(key, command.rowsInPartition);
  if ((command.projection.flags & readsStaticRowFlag) === 0) return true;
  range.reversed = false;
  range.isInOnePartition = true;
  startAtPartition(range.start).appendByte(staticRowByte);
  startAtPartition(range.end).appendByte(staticRowByte + 1);
  page.isAdvancing = false;
  // A pause comes only after the row has been taken, and the row is all there is.
  const status = mergeRange();
  page.isAdvancing = true;
  return status !== Status.Stalled;
}

function mergeRange(): Status {
  const status = merge<Page>(page);
  page.endRange(status);
  return status;
}

function resumesPastPartition(command: Command): bool {
  return load<u8>(command.resumeKey + partitionLength(command.resumeKey)) === pastPartitionByte;
}

function skipWhatWasRead(command: Command): void {
  const key = command.resumeKey;
  const length = command.resumeKeyLength;
  if (range.reversed) {
    if (range.end.compareTo(key, length) > 0) range.end.assign(key, length);
  } else if (range.start.compareTo(key, length) <= 0) {
    range.start.assign(key, length);
    range.start.appendByte(0);
  }
}

/** Gives the address after the suffix. */
function setBound(bound: Buffer, suffix: usize): usize {
  const length = load<usize>(suffix);
  startAtPartition(bound).append(suffix + 4, length);
  return suffix + 4 + length;
}

function startAtPartition(bound: Buffer): Buffer {
  bound.assign(page.partition.start, page.partition.length);
  return bound;
}
