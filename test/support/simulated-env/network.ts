/** The wires between all machines of a simulation. */
import { isIP } from "node:net";
import type { Acceptor, Endpoint, Listener, Network } from "../../../src/platform/env.ts";
import { Paths, type Site } from "./paths.ts";
import { type Process, systemError } from "./process.ts";
import { SimulatedSocket } from "./socket.ts";

interface Binding extends Endpoint {
  readonly shared: boolean;
  readonly process: Process;
  readonly site: Site;
  readonly accept: Acceptor;
}

const connectTimeoutMs = 30_000;

export class Wires extends Paths {
  /** The names that resolve. */
  readonly hosts = new Map([["localhost", "127.0.0.1"]]);
  /** For machines that boot from now on. */
  canDetach = true;
  readonly #bindings = new Set<Binding>();
  readonly #detached = new Map<number, SimulatedSocket>();
  /** The latest at each address. */
  readonly #sites = new Map<string, Site>();
  #lastPort = 32_768;
  #lastHandle = 0;

  networkOf(process: Process, site: Site): Network {
    this.#sites.set(site.address, site);
    return {
      canDetach: this.canDetach,
      resolve: (host) => process.perform(() => this.#resolve(host)),
      listen: (endpoint, { shared }, accept) =>
        process.perform(() => {
          const port = endpoint.port || this.#freePort(process);
          return this.#listen({ address: endpoint.address, port, shared, process, site, accept });
        }),
      connect: (endpoint, accept) =>
        this.#dial(process, site, endpoint).then(() =>
          process.perform(() => this.#connect(process, site, endpoint, accept)),
        ),
      adopt: (handle, accept) => process.perform(() => this.#adopt(handle, accept)),
    };
  }

  #resolve(host: string): string {
    const address = isIP(host) ? host : this.hosts.get(host);
    if (!address) throw systemError("ENOTFOUND", host);
    return address;
  }

  #listen(binding: Binding): Listener {
    if (this.#listenersAt(reachedAt(binding), binding.port).some((other) => !(other.shared && binding.shared))) {
      throw systemError("EADDRINUSE", `${binding.address}:${binding.port}`);
    }
    const close = () => void this.#bindings.delete(binding);
    this.#bindings.add(binding);
    binding.process.resources.add(close);
    return { port: binding.port, close };
  }

  /** Resolves once a packet has made it there and back. */
  async #dial(process: Process, site: Site, { address, port }: Endpoint): Promise<void> {
    const far = this.#listenersAt(address, port)[0]?.site ?? this.#sites.get(address) ?? site;
    await new Promise<void>((resolve, reject) => {
      const timer = process.after(connectTimeoutMs, () => reject(systemError("ETIMEDOUT", `${address}:${port}`)));
      const answered = () => {
        timer.cancel();
        resolve();
      };
      this.carry(site, far, () => this.carry(far, site, answered));
    });
  }

  #connect(process: Process, site: Site, endpoint: Endpoint, accept: Acceptor): void {
    const listener = process.random.pick(this.#listenersAt(endpoint.address, endpoint.port));
    if (!listener) throw systemError("ECONNREFUSED", `${endpoint.address}:${endpoint.port}`);
    const origin = { address: site.address, port: this.#freePort(process) };
    const client = new SimulatedSocket({ process, site, paths: this, park: this.#park }, endpoint);
    const server = new SimulatedSocket({ ...listener, paths: this, park: this.#park }, origin);
    client.peer = server;
    server.peer = client;
    server.open(listener.accept);
    client.open(accept);
  }

  #adopt(handle: number, accept: Acceptor): void {
    const socket = this.#detached.get(handle);
    if (!socket) throw systemError("EBADF", `handle ${handle}`);
    this.#detached.delete(handle);
    socket.open(accept);
  }

  readonly #park = (socket: SimulatedSocket) => {
    this.#detached.set(++this.#lastHandle, socket);
    return this.#lastHandle;
  };

  #listenersAt(address: string, port: number): Binding[] {
    return [...this.#bindings].filter((binding) => binding.port === port && reachedAt(binding) === address);
  }

  #freePort(process: Process): number {
    this.#lastPort += process.random.between(1, 3);
    return this.#lastPort;
  }
}

function reachedAt({ address, site }: Binding): string {
  return address === "0.0.0.0" || address === "::" ? site.address : address;
}
