/** TCP through Bun's sockets, which buffer nothing: a write takes what the kernel takes. */
import type { Acceptor, Endpoint, Listener, Network, Socket, SocketHandler } from "../env.ts";
import type { Logger } from "../logger.ts";
import type { SystemCalls } from "./system-calls.ts";

interface Connection {
  /** Missing while the acceptor runs, and for good once the socket is detached. */
  handler: SocketHandler | undefined;
}

type NativeSocket = Bun.Socket<Connection>;

export class BunNetwork implements Network {
  readonly canDetach: boolean;
  readonly #systemCalls: SystemCalls;
  readonly #log: Logger;

  constructor(systemCalls: SystemCalls, log: Logger) {
    this.#systemCalls = systemCalls;
    this.#log = log;
    this.canDetach = systemCalls.duplicate !== undefined;
  }

  async resolve(host: string): Promise<string> {
    if (/^(\d{1,3}\.){3}\d{1,3}$/.test(host) || host.includes(":")) return host;
    const found = await Bun.dns.lookup(host, { backend: "system" });
    const chosen = found.find(({ family }) => family === 4) ?? found[0];
    if (!chosen) throw Object.assign(new Error(`${host} has no address`), { code: "ENOTFOUND" });
    return chosen.address;
  }

  async listen({ address, port }: Endpoint, { shared }: { shared: boolean }, accept: Acceptor): Promise<Listener> {
    const sharing = { exclusive: !shared, reusePort: shared };
    const listener = Bun.listen({ hostname: address, port, ...sharing, socket: this.#events(accept) });
    return { port: listener.port, close: () => listener.stop(false) };
  }

  isSurelyFree({ address, port }: Endpoint): boolean {
    return this.#systemCalls.canBind?.(address, port) ?? false;
  }

  async connect({ address, port }: Endpoint, accept: Acceptor): Promise<void> {
    await Bun.connect({ hostname: address, port, socket: this.#events(accept) });
  }

  async adopt(handle: number, accept: Acceptor): Promise<void> {
    // Bun's types leave this form of `connect` out.
    const connect = Bun.connect as unknown as (options: Bun.FdSocketOptions<Connection>) => unknown;
    await connect({ fd: handle, socket: this.#events(accept) });
  }

  #events(accept: Acceptor): Bun.SocketHandler<Connection> {
    return {
      open: (native) => {
        const connection: Connection = { handler: undefined };
        native.data = connection;
        native.setNoDelay(true);
        const socket = new BunSocket(native, this.#systemCalls);
        const handler = accept(socket);
        if (!socket.detached) connection.handler = handler;
      },
      data: (native, chunk) => native.data.handler?.data(chunk),
      drain: (native) => native.data.handler?.drain(),
      // Bun reports a close from inside the call that asked for it, where the handler does not expect one.
      close: ({ data: connection }) => queueMicrotask(() => connection?.handler?.closed()),
      error: (native, error) => {
        this.#log.error("network", `Closing a connection after an error: ${error.stack ?? error.message}`);
        native.terminate();
      },
    };
  }
}

class BunSocket implements Socket {
  readonly remote: Endpoint;
  detached = false;
  readonly #native: NativeSocket;
  readonly #systemCalls: SystemCalls;

  constructor(native: NativeSocket, systemCalls: SystemCalls) {
    this.#native = native;
    this.#systemCalls = systemCalls;
    // Both are missing if the peer has already reset the connection.
    this.remote = { address: native.remoteAddress ?? "0.0.0.0", port: native.remotePort ?? 0 };
  }

  write(source: Uint8Array, start: number, length: number): number {
    // A closed socket answers -1.
    return Math.max(this.#native.write(source, start, length), 0);
  }

  pause(): void {
    this.#native.pause();
  }

  resume(): void {
    this.#native.resume();
  }

  close(): void {
    this.#native.end();
  }

  detach(): number | undefined {
    const { fd } = this.#native as NativeSocket & { readonly fd: number };
    const handle = this.#systemCalls.duplicate?.(fd) ?? -1;
    if (handle < 0) return undefined;
    this.detached = true;
    this.#native.data.handler = undefined;
    // Unlike `end`, this drops our descriptor without shutting down the connection under it.
    this.#native.close();
    return handle;
  }
}
