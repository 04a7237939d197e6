/** One end of a simulated connection. Bytes arrive late, in order, and cut at arbitrary places. */
import type { Acceptor, Endpoint, Socket, SocketHandler } from "../../../src/platform/env.ts";
import type { Process } from "./process.ts";

/** What may be written and not yet read. */
const windowBytes = 64 * 1024;

export class SimulatedSocket implements Socket {
  readonly remote: Endpoint;
  peer: SimulatedSocket;
  readonly #process: Process;
  readonly #park: (socket: SimulatedSocket) => number;
  readonly #incoming: Uint8Array[] = [];
  #incomingBytes = 0;
  #handler: SocketHandler | undefined;
  #accepting = false;
  #reading = false;
  #paused = false;
  #closed = false;
  #wantsDrain = false;
  #scheduled = false;

  constructor(process: Process, remote: Endpoint, park: (socket: SimulatedSocket) => number) {
    this.#process = process;
    this.remote = remote;
    this.#park = park;
    process.resources.add(this.#release);
  }

  open(accept: Acceptor): void {
    this.#accepting = true;
    const handler = accept(this);
    if (this.#accepting) this.#handler = handler;
    this.#accepting = false;
    this.#wake();
  }

  write(source: Uint8Array, start: number, length: number): number {
    if (this.#closed) return 0;
    const { random } = this.#process;
    const room = Math.min(length, windowBytes - this.peer.#incomingBytes);
    const taken = random.chance(0.1) ? random.between(0, room) : room;
    if (taken > 0) this.peer.#arrive(new Uint8Array(source.subarray(start, start + taken)));
    if (taken < length) {
      this.#wantsDrain = true;
      this.#wake();
    }
    return taken;
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    this.#wake();
  }

  close(): void {
    if (this.#closed) return;
    this.#release();
    this.#process.after(0, () => this.#handler?.closed());
  }

  detach(): number {
    if (!this.#accepting && !this.#reading) throw new Error("A socket can be detached only in its acceptor or `data`");
    this.#handler = undefined;
    this.#accepting = false;
    return this.#park(this);
  }

  readonly #release = () => {
    this.#closed = true;
    this.#process.resources.delete(this.#release);
    this.peer.#wake();
  };

  #arrive(bytes: Uint8Array): void {
    this.#incoming.push(bytes);
    this.#incomingBytes += bytes.length;
    this.#wake();
  }

  #wake(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    this.#process.after(this.#process.latencyMs(), () => {
      this.#scheduled = false;
      if (this.#handler && !this.#closed) this.#notify(this.#handler);
    });
  }

  #notify(handler: SocketHandler): void {
    if (this.#wantsDrain && this.peer.#incomingBytes < windowBytes) {
      this.#wantsDrain = false;
      handler.drain();
    }
    if (this.#paused || this.#closed) return;
    if (this.#incomingBytes > 0) this.#read(handler);
    else if (this.peer.#closed) this.close();
  }

  #read(handler: SocketHandler): void {
    this.#reading = true;
    handler.data(this.#takeChunk());
    this.#reading = false;
  }

  #takeChunk(): Uint8Array {
    const { random } = this.#process;
    const all = Buffer.concat(this.#incoming.splice(0));
    const longest = random.chance(0.5) ? all.length : Math.min(all.length, 12);
    const length = random.chance(0.3) ? random.between(1, longest) : all.length;
    this.#incomingBytes = 0;
    if (length < all.length) this.#arrive(all.subarray(length));
    if (this.peer.#closed) this.#wake();
    if (this.peer.#wantsDrain) this.peer.#wake();
    return all.subarray(0, length);
  }
}
