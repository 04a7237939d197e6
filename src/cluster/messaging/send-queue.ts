/** What waits to be written to one connection. A turn's messages are copied into one frame and leave in one write. */
import type { ByteSpan } from "../../model/byte-span.ts";
import type { Clock, Socket } from "../../platform/env.ts";
import { type MessageKind, type MessageSink, maxBatchBytes, messageHeaderBytes, writeMessage } from "./batch.ts";
import { frameHeaderBytes, sealFrame } from "./frames.ts";
import type { Verb } from "./verbs.ts";

/** The last message may overshoot this. */
export const maxQueuedBytes = 32 * 1024 * 1024;

const firstFrameBytes = 1024;

/** May take messages out of the batch between `start` and `end` just before it leaves. Gives its new end. */
export type Pruner = (bytes: Uint8Array, start: number, end: number) => number;

class Frame {
  bytes = new Uint8Array(firstFrameBytes);
  end = frameHeaderBytes;
  isSealed = false;
  sentBytes = 0;

  /** Grows by doubling, so that a quiet connection stays small and a busy one stops allocating. */
  reserve(size: number): void {
    if (this.end + size <= this.bytes.length) return;
    const grown = new Uint8Array(Math.max(this.end + size, Math.min(2 * this.bytes.length, maxBatchBytes)));
    grown.set(this.bytes.subarray(0, this.end));
    this.bytes = grown;
  }
}

export class SendQueue implements MessageSink {
  readonly #clock: Clock;
  readonly #prune: Pruner | undefined;
  readonly #frames: Frame[] = [];
  #spare: Frame | undefined;
  #queuedBytes = 0;
  #socket: Socket | undefined;
  /** A flush is deferred already, or will come with the socket or its drain. */
  #willFlush = true;
  #isClosed = false;

  constructor(clock: Clock, prune?: Pruner) {
    this.#clock = clock;
    this.#prune = prune;
  }

  get isBacklogged(): boolean {
    return this.#queuedBytes > maxBatchBytes;
  }

  get isFull(): boolean {
    return this.#queuedBytes >= maxQueuedBytes;
  }

  /** Messages wait until this is called. The greeting, if any, goes ahead of them as it is. */
  open(socket: Socket, greeting?: Uint8Array<ArrayBuffer>): void {
    this.#socket = socket;
    if (greeting) {
      this.#frames.unshift(Object.assign(new Frame(), { bytes: greeting, end: greeting.length, isSealed: true }));
      this.#queuedBytes += greeting.length;
    }
    this.flush();
  }

  put(kind: MessageKind, verb: Verb, callId: number, body: ByteSpan): void {
    if (this.#isClosed) return;
    const size = messageHeaderBytes + body.length;
    const frame = this.#frameFor(size);
    frame.reserve(size);
    writeMessage(frame.bytes, frame.end, kind, verb, callId, body);
    frame.end += size;
    this.#queuedBytes += size;
    if (this.#willFlush) return;
    this.#willFlush = true;
    this.#clock.defer(this.flush);
  }

  readonly flush = (): void => {
    const socket = this.#socket;
    if (!socket) return;
    for (let frame = this.#frames[0]; frame; frame = this.#frames[0]) {
      if (!frame.isSealed) this.#seal(frame);
      const taken = socket.write(frame.bytes, frame.sentBytes, frame.end - frame.sentBytes);
      frame.sentBytes += taken;
      this.#queuedBytes -= taken;
      if (frame.sentBytes < frame.end) return;
      this.#frames.shift();
      if (frame.bytes.length <= maxBatchBytes) this.#spare = frame;
    }
    this.#willFlush = false;
  };

  /** Drops what waits, and all that comes later. */
  close(): void {
    this.#isClosed = true;
    this.#socket = undefined;
    this.#frames.length = 0;
  }

  #frameFor(size: number): Frame {
    const last = this.#frames.at(-1);
    if (last && !last.isSealed && last.end + size <= maxBatchBytes) return last;
    const frame = this.#spare ?? new Frame();
    this.#spare = undefined;
    frame.end = frameHeaderBytes;
    frame.isSealed = false;
    frame.sentBytes = 0;
    this.#frames.push(frame);
    this.#queuedBytes += frameHeaderBytes;
    return frame;
  }

  #seal(frame: Frame): void {
    const end = this.#prune?.(frame.bytes, frameHeaderBytes, frame.end) ?? frame.end;
    this.#queuedBytes -= frame.end - end;
    frame.end = end;
    frame.isSealed = true;
    sealFrame(frame.bytes, end);
  }
}
