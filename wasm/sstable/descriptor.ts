import { allocateZeroed } from "../memory/pool";
import { Handle } from "./envelope";

/** What the engine knows of an open SSTable. It starts with the handle of the root block. */
@unmanaged
export class Descriptor extends Handle {
  file: u32;
  /** As they stand in keys. A file that tablets share holds more, which must stay out of sight. */
  firstToken: u64;
  lastToken: u64;
  oldestTimestamp: i64;
}

export function describeFile(
  file: u32,
  rootOffset: f64,
  rootLength: usize,
  firstToken: i64,
  lastToken: i64,
  oldestTimestamp: i64,
): Descriptor {
  const descriptor = allocateZeroed<Descriptor>();
  descriptor.file = file;
  descriptor.offset = u64(rootOffset);
  descriptor.length = rootLength;
  descriptor.firstToken = firstToken ^ i64.MIN_VALUE;
  descriptor.lastToken = lastToken ^ i64.MIN_VALUE;
  descriptor.oldestTimestamp = oldestTimestamp;
  return descriptor;
}
