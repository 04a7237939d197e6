import type { Disk, File } from "../../platform/env.ts";
import {
  type BatchHeader,
  batchAlignment,
  batchBytes,
  batchHeaderBytes,
  claimsOffset,
  decodeBatchHeader,
  isIntact,
} from "./format.ts";

const windowBytes = 1 << 20;

export interface Batch extends BatchHeader {
  /** Valid until the next batch is asked for. */
  readonly records: Buffer;
}

/** Every intact batch of a segment, in order, also those that come after a hole. */
export async function* intactBatches(disk: Disk, path: string, salt: number): AsyncGenerator<Batch> {
  const file = await disk.open(path, "read");
  try {
    const window = new FileWindow(file, await file.size());
    for (let offset = await findHeader(window, 0); offset !== undefined; ) {
      const batch = await readBatch(window, offset, salt);
      if (batch) yield batch;
      offset = await findHeader(window, offset + (batch ? batchBytes(batch.recordBytes) : batchAlignment));
    }
  } finally {
    await file.close();
  }
}

async function findHeader(window: FileWindow, from: number): Promise<number | undefined> {
  for (let offset = from; offset + batchHeaderBytes <= window.fileBytes; ) {
    const bytes = await window.from(offset, batchHeaderBytes);
    for (let at = 0; at + batchHeaderBytes <= bytes.length; at += batchAlignment, offset += batchAlignment) {
      if (claimsOffset(bytes, at, offset)) return offset;
    }
  }
  return undefined;
}

async function readBatch(window: FileWindow, offset: number, salt: number): Promise<Batch | undefined> {
  const header = decodeBatchHeader(await window.from(offset, batchHeaderBytes));
  const length = batchHeaderBytes + header.recordBytes;
  if (offset + length > window.fileBytes) return undefined;
  const bytes = await window.from(offset, length);
  return isIntact(bytes, header.recordBytes, salt)
    ? { ...header, records: bytes.subarray(batchHeaderBytes, length) }
    : undefined;
}

/** Reads a file forwards through one buffer. */
class FileWindow {
  readonly fileBytes: number;
  readonly #file: File;
  #buffer: Buffer;
  #start = 0;
  #end = 0;

  constructor(file: File, fileBytes: number) {
    this.fileBytes = fileBytes;
    this.#file = file;
    this.#buffer = Buffer.alloc(Math.min(windowBytes, fileBytes));
  }

  /** At least so many bytes from the offset on. They must be within the file. */
  async from(offset: number, length: number): Promise<Buffer> {
    if (offset + length > this.#end) {
      if (length > this.#buffer.length) this.#buffer = Buffer.alloc(length);
      this.#start = offset;
      this.#end = offset + (await this.#file.read(this.#buffer, offset));
    }
    return this.#buffer.subarray(offset - this.#start, this.#end - this.#start);
  }
}
