/**
 * Everything that a node may ask of the outside world. Code above `platform/` reaches time, chance, files and
 * sockets only through an `Env`, so a test can run whole nodes deterministically on a simulated one.
 */
import type { Logger } from "./logger.ts";

export interface Env {
  readonly clock: Clock;
  readonly random: Random;
  readonly disk: Disk;
  readonly network: Network;
  readonly log: Logger;
  /** A hint, for a large, page-aligned region that is read at random: it spares most misses of the TLB. */
  readonly adviseHugePages?: (memory: Uint8Array) => void;
}

export interface Clock {
  /** Whole milliseconds since the Unix epoch. May jump in either direction. */
  nowMs(): number;
  /** The same clock, fine enough to order a write after one that a client stamped a moment ago. */
  nowMicroseconds(): number;
  /** Fractional milliseconds since an arbitrary origin. Never goes back. */
  monotonicMs(): number;
  after(delayMs: number, task: () => void): Timer;
  /** Runs the task once the I/O events that are ready now have been handled, which is how work is batched. */
  defer(task: () => void): void;
}

export interface Timer {
  cancel(): void;
}

export interface Random {
  /** A number in [0, 1). */
  fraction(): number;
  fill(target: Uint8Array): void;
}

/**
 * A file's bytes survive a crash only after `File.sync`, and its name (created, renamed or removed) only after
 * `syncDirectory` on its parent. Failures are errors with a POSIX `code` such as `ENOENT` or `ENOSPC`.
 */
export interface Disk {
  /** `create` makes the file or empties it; `update` needs it to exist. Both allow reading too. */
  open(path: string, mode: "read" | "create" | "update"): Promise<File>;
  /** The names in a directory, sorted; none if it does not exist. */
  list(path: string): Promise<string[]>;
  /** Makes the directory and its missing parents, durably. */
  makeDirectory(path: string): Promise<void>;
  syncDirectory(path: string): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  /** Gives a file a second name, which must be new and on the same file system. */
  link(from: string, to: string): Promise<void>;
  /** Removes a file or a whole tree, if it exists. */
  remove(path: string): Promise<void>;
  /** Takes an exclusive lock that ends with the process, or gives undefined if another node holds it. */
  lock(path: string): Promise<Lock | undefined>;
}

export interface Lock {
  release(): Promise<void>;
}

export interface File {
  size(): Promise<number>;
  /** Fills the target as far as the file reaches, and gives the number of bytes read. */
  read(target: Uint8Array, position: number): Promise<number>;
  /** Reads exactly `length` bytes if that needs no wait for the device. On false, use `read`. */
  readCached(target: Uint8Array, start: number, length: number, position: number): boolean;
  /** Writes all of the source, which must stay unchanged until the promise settles. */
  write(source: Uint8Array, position: number): Promise<void>;
  /** Hands the bytes to the operating system before returning, so they survive a killed process. */
  writeNow(source: Uint8Array, start: number, length: number, position: number): void;
  sync(): Promise<void>;
  close(): Promise<void>;
}

export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

export interface Network {
  /** The IP address of a host name; an address stands for itself. */
  resolve(host: string): Promise<string>;
  /** With `shared`, several shards listen on one port and the kernel spreads connections over them. */
  listen(endpoint: Endpoint, options: { readonly shared: boolean }, accept: Acceptor): Promise<Listener>;
  /** True if the port is proven free without listening on it; false if it is taken or the platform cannot tell. */
  isSurelyFree?(endpoint: Endpoint): boolean;
  connect(endpoint: Endpoint, accept: Acceptor): Promise<void>;
  /** Whether `Socket.detach` works on this platform. */
  readonly canDetach: boolean;
  /** Takes over a connection that another shard of this process gave up with `Socket.detach`. */
  adopt(handle: number, accept: Acceptor): Promise<void>;
}

export type Acceptor = (socket: Socket) => SocketHandler;

export interface Listener {
  readonly port: number;
  /** Stops accepting; open connections stay open. */
  close(): void;
}

export interface Socket {
  readonly remote: Endpoint;
  /** Gives the number of bytes taken. If that is not all, `SocketHandler.drain` says when to offer the rest. */
  write(source: Uint8Array, start: number, length: number): number;
  pause(): void;
  resume(): void;
  /** Closes once the bytes already taken have been sent. */
  close(): void;
  /**
   * Gives the connection up for `Network.adopt`, or undefined where the platform cannot. Allowed inside the acceptor,
   * and inside `data` while the peer waits for an answer, so that no byte is in transit. The handler hears no more.
   */
  detach(): number | undefined;
}

export interface SocketHandler {
  /** The chunk belongs to the handler, and never changes. */
  data(chunk: Uint8Array): void;
  drain(): void;
  closed(): void;
}
