/** One end of a simulated connection. Bytes arrive late, in order, and cut at arbitrary places. */
import type { Acceptor, Endpoint, Socket, SocketHandler } from "../../../src/platform/env.ts";
import type { Paths, Site } from "./paths.ts";
import type { Process } from "./process.ts";

/** What may be written and not yet read. */
const windowBytes = 64 * 1024;

interface Home {
  readonly process: Process;
  readonly site: Site;
  readonly paths: Paths;
  readonly park: (socket: SimulatedSocket) => number;
}

/** Without bytes, it is the end of the stream. */
interface Packet {
  readonly bytes: Uint8Array | undefined;
  hasLanded: boolean;
}

export class SimulatedSocket implements Socket {
  readonly remote: Endpoint;
  peer: SimulatedSocket;
  readonly #process: Process;
  readonly #home: Home;
  /** On their way here. One that is held up holds up those behind it. */
  readonly #inTransit: Packet[] = [];
  #inTransitBytes = 0;
  readonly #incoming: Uint8Array[] = [];
  #incomingBytes = 0;
  #handler: SocketHandler | undefined;
  #accepting = false;
  #reading = false;
  #paused = false;
  #closed = false;
  #streamEnded = false;
  #wasReset = false;
  #wantsDrain = false;
  #scheduled = false;

  constructor(home: Home, remote: Endpoint) {
    this.#process = home.process;
    this.remote = remote;
    this.#home = home;
    home.process.resources.add(this.#release);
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
    if (this.#home.paths.isReset(this.#home.site, this.peer.#home.site)) this.#reset();
    if (this.#wasReset) return 0;
    const { random } = this.#process;
    const room = Math.min(length, this.peer.#room);
    const taken = random.chance(0.1) ? random.between(0, room) : room;
    if (taken > 0) this.#send(new Uint8Array(source.subarray(start, start + taken)));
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
    return this.#home.park(this);
  }

  readonly #release = () => {
    this.#closed = true;
    this.#process.resources.delete(this.#release);
    this.#send(undefined);
  };

  get #room(): number {
    return windowBytes - this.#incomingBytes - this.#inTransitBytes;
  }

  #send(bytes: Uint8Array | undefined): void {
    const { peer } = this;
    const packet = { bytes, hasLanded: false };
    peer.#inTransit.push(packet);
    peer.#inTransitBytes += bytes?.length ?? 0;
    this.#home.paths.carry(this.#home.site, peer.#home.site, () => {
      packet.hasLanded = true;
      while (peer.#inTransit[0]?.hasLanded) peer.#land(peer.#inTransit.shift());
    });
  }

  #land({ bytes }: Packet): void {
    this.#inTransitBytes -= bytes?.length ?? 0;
    if (bytes) this.#arrive(bytes);
    else this.#streamEnded = true;
    this.#wake();
  }

  /** This end finds out at once, and the other when the news gets there. What is in transit is lost. */
  #reset(): void {
    for (const end of [this, this.peer]) {
      end.#inTransit.length = 0;
      end.#inTransitBytes = 0;
    }
    this.#wasReset = true;
    this.#streamEnded = true;
    this.#wake();
  }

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
    if (this.#wantsDrain && this.peer.#room > 0) {
      this.#wantsDrain = false;
      handler.drain();
    }
    if (this.#paused || this.#closed) return;
    if (this.#incomingBytes > 0) this.#read(handler);
    else if (this.#streamEnded) this.close();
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
    if (this.#streamEnded) this.#wake();
    if (this.peer.#wantsDrain) this.peer.#wake();
    return all.subarray(0, length);
  }
}
