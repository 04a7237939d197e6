/** Finds a file's data blocks by their place on disk, for the dictionary trainer. */
import { loadBlock } from "../host";
import { Block } from "./block";
import { beginRun, fetchBlock, Use } from "./cache";
import { Descriptor } from "./descriptor";
import { contentLength, Handle, openBlock } from "./envelope";

/** The host reads all of it. The content is as a codec sees it, and valid until the engine's next call. */
@unmanaged
class Sample {
  /** Where the stored block ends in the file. */
  endOffset: f64 = 0;
  content: usize = 0;
  /** 0 if there is no such block. */
  length: usize = 0;
}

const sample = new Sample();

/** The first data block that ends after the offset. Null if a block has to be waited for. */
export function sampleBlock(descriptor: Descriptor, offset: f64): Sample | null {
  beginRun();
  sample.length = 0;
  const root = fetchBlock(descriptor.file, descriptor, Use.Entries);
  if (!root) return null;
  // A leaf is stored right behind its last data block.
  const leafHandle = firstBeyond(changetype<Block>(root.content), u64(offset), false);
  if (!leafHandle) return sample;
  const leaf = fetchBlock(descriptor.file, leafHandle, Use.Entries);
  if (!leaf) return null;
  const handle = changetype<Handle>(firstBeyond(changetype<Block>(leaf.content), u64(offset), true));
  const stored = loadBlock(descriptor.file, f64(handle.offset), handle.length);
  if (stored === 0) return null;
  sample.endOffset = f64(handle.offset + handle.length);
  sample.content = openBlock(descriptor.file, stored, handle.length);
  sample.length = contentLength(stored, handle.length);
  return sample;
}

/** The first block of the index that starts, or else ends, after the offset. */
function firstBeyond(index: Block, offset: u64, byEnd: bool): Handle | null {
  for (let position: usize = 0; position < index.count; position++) {
    const handle = changetype<Handle>(index.entry(position).body);
    if (handle.offset + (byEnd ? handle.length : 0) > offset) return handle;
  }
  return null;
}
