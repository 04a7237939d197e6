/**
 * The requests that a shard has sent and that have not been answered. A call that times out keeps its id until its
 * answer does come, so a late answer never reaches another call, and the limits count all that a slow shard holds.
 */
import type { ByteSpan } from "../../model/byte-span.ts";
import type { Completion } from "../../model/completion.ts";
import { noAnswer } from "../../model/errors.ts";
import type { Clock, Timer } from "../../platform/env.ts";
import type { Verb } from "./verbs.ts";

/** For each verb by itself, so that a flood of writes cannot shut out a change of metadata. */
export const maxOpenCalls = 65_536;
const maxOpenBytes = 256 * 1024 * 1024;

/** The least time between two searches for overdue calls, and so the most by which a timeout is late. */
const sweepIntervalMs = 10;

const timedOut = () => noAnswer("A shard did not answer in time");

class Call {
  reply: Completion<ByteSpan> | undefined = undefined;
  /** Undefined while the id is free. */
  verb: Verb | undefined = undefined;
  deadlineMs = Infinity;
  requestBytes = 0;
}

export class OpenCalls {
  readonly #clock: Clock;
  /** By id. The objects are reused. */
  readonly #calls: Call[] = [];
  readonly #freeIds: number[] = [];
  readonly #countByVerb = new Int32Array(256);
  readonly #bytesByVerb = new Int32Array(256);
  /** One timer serves all calls. It is not moved when a call ends, so under load it fires about once a timeout. */
  #timer: Timer | undefined;
  #sweepAtMs = Infinity;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get count(): number {
    return this.#calls.length - this.#freeIds.length;
  }

  isOpen(verb: Verb, id: number): boolean {
    return this.#calls[id]?.verb === verb;
  }

  hasRoom(verb: Verb): boolean {
    return (this.#countByVerb[verb] as number) < maxOpenCalls && (this.#bytesByVerb[verb] as number) < maxOpenBytes;
  }

  /** Gives the call's id. */
  open(verb: Verb, requestBytes: number, timeoutMs: number, reply: Completion<ByteSpan>): number {
    const id = this.#freeIds.pop() ?? this.#calls.push(new Call()) - 1;
    const call = this.#calls[id] as Call;
    call.reply = reply;
    call.verb = verb;
    call.requestBytes = requestBytes;
    call.deadlineMs = this.#clock.monotonicMs() + timeoutMs;
    this.#tally(verb, 1, requestBytes);
    if (call.deadlineMs < this.#sweepAtMs) this.#sweepAt(call.deadlineMs);
    return id;
  }

  /** Gives whoever waits for the answer, unless the call has timed out. */
  close(verb: Verb, id: number): Completion<ByteSpan> | undefined {
    const call = this.#calls[id] as Call;
    const { reply } = call;
    call.reply = undefined;
    call.verb = undefined;
    this.#tally(verb, -1, -call.requestBytes);
    this.#freeIds.push(id);
    return reply;
  }

  /** For a request that has not left yet. If it is overdue, its call ends and it must not be sent. */
  withdrawIfOverdue(verb: Verb, id: number, nowMs: number): boolean {
    if ((this.#calls[id] as Call).deadlineMs > nowMs) return false;
    const reply = this.close(verb, id);
    // Deferred, since the caller is rearranging its queue and the failure may lead to another request.
    if (reply) this.#clock.defer(() => reply.fail(timedOut()));
    return true;
  }

  /** For when no answer can come any more. */
  failAll(error: Error): void {
    this.stop();
    for (const [id, { verb }] of this.#calls.entries()) if (verb !== undefined) this.close(verb, id)?.fail(error);
  }

  /** Nothing times out after this. */
  stop(): void {
    this.#timer?.cancel();
    this.#sweepAtMs = -Infinity;
  }

  #tally(verb: Verb, calls: number, bytes: number): void {
    this.#countByVerb[verb] = (this.#countByVerb[verb] as number) + calls;
    this.#bytesByVerb[verb] = (this.#bytesByVerb[verb] as number) + bytes;
  }

  #sweepAt(atMs: number): void {
    this.#timer?.cancel();
    this.#sweepAtMs = atMs;
    this.#timer = this.#clock.after(Math.max(atMs - this.#clock.monotonicMs(), sweepIntervalMs), () => this.#sweep());
  }

  #sweep(): void {
    const nowMs = this.#clock.monotonicMs();
    let earliestMs = Infinity;
    this.#sweepAtMs = Infinity;
    for (const call of this.#calls) {
      const { reply, deadlineMs } = call;
      if (reply && deadlineMs > nowMs) earliestMs = Math.min(earliestMs, deadlineMs);
      if (!reply || deadlineMs > nowMs) continue;
      call.reply = undefined;
      reply.fail(timedOut());
    }
    if (earliestMs < this.#sweepAtMs) this.#sweepAt(earliestMs);
  }
}
