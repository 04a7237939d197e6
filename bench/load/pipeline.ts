/**
 * Keeps a fixed number of requests in flight on one connection. Frames are built once and only patched, answers are
 * checked where they lie, and all that one chunk of answers sets free leaves in one write: nothing is allocated.
 */
import type { Connection, Receiver } from "./connection.ts";
import { errorIn, headerBytes, opcodes } from "./frames.ts";

/** A prepared statement whose values, all of fixed length, follow from the number of an item. */
export interface Operation {
  readonly statement: string;
  readonly valueLengths: readonly number[];
  /** Writes the values. `at` is the place of the first one's length, and the lengths are there already. */
  bind(frame: DataView, at: number, item: number): void;
  /** Whether the body of a RESULT is exactly the right one. */
  isRight(body: DataView, at: number, length: number, item: number): boolean;
}

export interface Tally {
  /** The next item, or -1 once there are no more. */
  next(): number;
  succeeded(item: number): void;
  retried(): void;
}

/** Overloaded, write timeout and read timeout: a client would try again. */
const retryableCodes = [0x1001, 0x1100, 0x1200];
const inboxBytes = 1024 * 1024;

export class Pipeline implements Receiver {
  readonly #done = Promise.withResolvers<void>();
  readonly #connection: Connection;
  readonly #operation: Operation;
  readonly #tally: Tally;
  readonly #frameBytes: number;
  readonly #valuesOffset: number;
  /** By stream id; -1 where nothing is in flight. */
  readonly #items: Int32Array;
  readonly #outbox: Buffer;
  readonly #outboxView: DataView;
  readonly #inbox = Buffer.alloc(inboxBytes);
  readonly #inboxView = new DataView(this.#inbox.buffer, this.#inbox.byteOffset);
  #outboxLength = 0;
  #inboxLength = 0;
  #inFlight = 0;

  constructor(connection: Connection, operation: Operation, template: Buffer, depth: number, tally: Tally) {
    this.#connection = connection;
    this.#operation = operation;
    this.#tally = tally;
    this.#frameBytes = template.length;
    this.#valuesOffset = operation.valueLengths.reduce((offset, length) => offset - 4 - length, template.length);
    this.#items = new Int32Array(depth).fill(-1);
    this.#outbox = Buffer.alloc(depth * template.length, template);
    this.#outboxView = new DataView(this.#outbox.buffer, this.#outbox.byteOffset);
  }

  /** Resolves when the items have run out and all are answered. */
  run(): Promise<void> {
    this.#connection.receiver = this;
    for (let stream = 0; stream < this.#items.length; stream++) this.#issue(stream, this.#tally.next());
    this.#flush();
    return this.#done.promise;
  }

  data(chunk: Buffer): void {
    this.#inbox.set(chunk, this.#inboxLength);
    const length = this.#inboxLength + chunk.length;
    let at = 0;
    while (at + headerBytes <= length) {
      const bodyLength = this.#inboxView.getInt32(at + 5);
      if (at + headerBytes + bodyLength > length) break;
      this.#handleResponse(at, bodyLength);
      at += headerBytes + bodyLength;
    }
    if (at < length) this.#inbox.copyWithin(0, at, length);
    this.#inboxLength = length - at;
    this.#flush();
  }

  fail(error: Error): void {
    this.#connection.receiver = undefined;
    this.#done.reject(error);
  }

  #handleResponse(at: number, bodyLength: number): void {
    const view = this.#inboxView;
    const stream = view.getInt16(at + 2);
    const item = this.#items[stream] ?? -1;
    const body = at + headerBytes;
    const opcode = view.getUint8(at + 4);
    this.#inFlight--;
    if (item >= 0 && opcode === opcodes.result && this.#operation.isRight(view, body, bodyLength, item)) {
      this.#tally.succeeded(item);
      this.#issue(stream, this.#tally.next());
    } else if (item >= 0 && opcode === opcodes.error && retryableCodes.includes(view.getInt32(body))) {
      this.#tally.retried();
      this.#issue(stream, item);
    } else {
      const bytes = this.#inbox.subarray(body, body + bodyLength);
      const wrong = `Wrong answer for item ${item} of "${this.#operation.statement}": ${bytes.toString("hex", 0, 64)}`;
      this.fail(opcode === opcodes.error ? errorIn(bytes) : new Error(wrong));
    }
  }

  #issue(stream: number, item: number): void {
    this.#items[stream] = item;
    if (item < 0) return;
    this.#outboxView.setInt16(this.#outboxLength + 2, stream);
    this.#operation.bind(this.#outboxView, this.#outboxLength + this.#valuesOffset, item);
    this.#outboxLength += this.#frameBytes;
    this.#inFlight++;
  }

  #flush(): void {
    if (this.#outboxLength > 0) this.#connection.send(this.#outbox, this.#outboxLength);
    this.#outboxLength = 0;
    if (this.#inFlight === 0) this.#done.resolve();
  }
}
