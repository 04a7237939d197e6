/** A shard's output buffers. A connection borrows one only while it has something to send. */
import { BodyWriter } from "./body-writer.ts";

const firstCapacityBytes = 4096;
const maxPooledBytes = 4 * 1024 * 1024;

export class WriterPool {
  readonly #free: BodyWriter[] = [];
  #pooledBytes = 0;

  take(): BodyWriter {
    const writer = this.#free.pop();
    if (!writer) return new BodyWriter(firstCapacityBytes);
    this.#pooledBytes -= writer.bytes.length;
    return writer;
  }

  give(writer: BodyWriter): void {
    if (this.#pooledBytes + writer.bytes.length > maxPooledBytes) return;
    this.#pooledBytes += writer.bytes.length;
    writer.length = 0;
    this.#free.push(writer);
  }
}
