/**
 * One client's socket, and the pace at which it is read and written.
 *
 * All work happens in turns: handle the frames that have arrived for as long as the limits allow, write their answers
 * at once, and stop reading the socket if a limit was met. A turn follows received bytes, room in the socket, or,
 * deferred, answers that came late. So a completion never starts another request, and the answers that one log sync
 * releases leave in one write.
 */
import { overloaded } from "../../model/errors.ts";
import type { Socket, SocketHandler } from "../../platform/env.ts";
import type { ClientInfo } from "../../query/system-tables/node-inspector.ts";
import { ClientState } from "./client-state.ts";
import { Dispatcher } from "./dispatcher.ts";
import type { ClusterEvent } from "./messages/events.ts";
import { type OutputListener, Responder } from "./responder.ts";
import type { ShardContext, TurnTaker } from "./shard-context.ts";
import { FrameReader } from "./wire/frame-reader.ts";
import { Outbox } from "./wire/outbox.ts";

/** So much output is written without waiting for the end of the turn, which keeps buffers small. */
const maxBatchBytes = 256 * 1024;

/** A connection that is `finishing` refuses new requests, and one that is `broken` cannot tell where they start. */
type Phase = "open" | "finishing" | "broken" | "closed";

export class Connection implements SocketHandler, TurnTaker, OutputListener {
  readonly #socket: Socket;
  readonly #context: ShardContext;
  readonly #onClose: (connection: Connection) => void;
  readonly #client = new ClientState();
  readonly #frames: FrameReader;
  readonly #outbox: Outbox;
  readonly #responder: Responder;
  readonly #dispatcher: Dispatcher;
  #phase: Phase = "open";
  #inTurn = false;
  #turnScheduled = false;
  #paused = false;

  constructor(socket: Socket, context: ShardContext, onClose: (connection: Connection) => void) {
    this.#socket = socket;
    this.#context = context;
    this.#onClose = onClose;
    this.#frames = new FrameReader(context.limits, context.load);
    this.#outbox = new Outbox(socket, context.writers, context.load);
    this.#responder = new Responder(context, this.#client, this.#outbox, this);
    this.#dispatcher = new Dispatcher(context, this.#client, this.#responder, this.#frames, this.#outbox);
  }

  data(chunk: Uint8Array): void {
    if (!this.#listening) return;
    this.#frames.push(chunk);
    this.#turn();
  }

  drain(): void {
    this.#outbox.resume();
    this.#turn();
  }

  closed(): void {
    if (this.#phase === "closed") return;
    this.#phase = "closed";
    this.#responder.close();
    this.#frames.close();
    this.#outbox.close();
    this.#onClose(this);
  }

  takeTurn(): void {
    this.#turnScheduled = false;
    this.#turn();
  }

  wrote(): void {
    const batchBytes = Math.min(maxBatchBytes, this.#context.limits.maxUnsentBytesPerConnection);
    if (this.#outbox.unsentBytes > batchBytes) this.#outbox.flush();
    if (!this.#inTurn) this.#scheduleTurn();
  }

  announce(events: readonly ClusterEvent[]): void {
    const wanted = events.filter(({ type }) => this.#client.eventTypes.has(type));
    if (wanted.length === 0) return;
    // A driver that has lost its connection reads the schema and the nodes again, so it misses nothing.
    if (this.#responder.overflowing) this.close();
    else for (const event of wanted) this.#responder.announce(event);
  }

  describe(): ClientInfo {
    const { ready, version, driverName, driverVersion } = this.#client;
    const { address, port } = this.#socket.remote;
    const stage = ready ? "READY" : "ESTABLISHED";
    const { shard } = this.#context.sharding;
    return { address, port, shard, stage, protocolVersion: ready ? version : undefined, driverName, driverVersion };
  }

  /** Closes once the requests in flight have been answered. */
  finish(): void {
    if (this.#phase === "open") this.#phase = "finishing";
    this.#scheduleTurn();
  }

  close(): void {
    if (this.#phase === "closed") return;
    this.closed();
    this.#socket.close();
  }

  get #listening(): boolean {
    return this.#phase === "open" || this.#phase === "finishing";
  }

  get #hasRoom(): boolean {
    if (this.#outbox.unsentBytes > this.#context.limits.maxUnsentBytesPerConnection) return false;
    return !this.#responder.saturated || this.#client.throwsOnOverload;
  }

  #scheduleTurn(): void {
    if (this.#turnScheduled) return;
    this.#turnScheduled = true;
    this.#context.scheduleTurn(this);
  }

  #turn(): void {
    this.#inTurn = true;
    const caughtUp = this.#handleFrames();
    this.#inTurn = false;
    this.#context.body.close();
    this.#outbox.flush();
    if (this.#phase !== "open" && this.#responder.idle && this.#outbox.unsentBytes === 0) this.close();
    else if (this.#listening) this.#setPaused(!caughtUp);
  }

  /** Gives false if a limit, and not the end of the received bytes, made it stop. */
  #handleFrames(): boolean {
    const frames = this.#frames;
    try {
      while (this.#listening && this.#hasRoom) {
        if (!frames.next()) return true;
        if (this.#phase === "open") this.#dispatcher.handle(frames);
        else this.#responder.refuse(frames.stream, overloaded("The node is shutting down"));
      }
    } catch (error) {
      this.#phase = "broken";
      frames.close();
      this.#responder.refuse(frames.stream, error);
    }
    return false;
  }

  #setPaused(paused: boolean): void {
    if (paused === this.#paused) return;
    this.#paused = paused;
    if (paused) this.#socket.pause();
    else this.#socket.resume();
  }
}
