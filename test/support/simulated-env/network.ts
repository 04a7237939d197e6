/** The wires between all machines of a simulation. */
import { isIP } from "node:net";
import type { Acceptor, Endpoint, Listener, Network } from "../../../src/platform/env.ts";
import { type Process, systemError } from "./process.ts";
import { SimulatedSocket } from "./socket.ts";

interface Binding extends Endpoint {
  readonly shared: boolean;
  readonly process: Process;
  readonly machineAddress: string;
  readonly accept: Acceptor;
}

export class Wires {
  /** The names that resolve. */
  readonly hosts = new Map([["localhost", "127.0.0.1"]]);
  readonly #bindings = new Set<Binding>();
  readonly #detached = new Map<number, SimulatedSocket>();
  #lastPort = 32_768;
  #lastHandle = 0;

  networkOf(process: Process, machineAddress: string): Network {
    return {
      canDetach: true,
      resolve: (host) => process.perform(() => this.#resolve(host)),
      listen: (endpoint, { shared }, accept) =>
        process.perform(() => {
          const port = endpoint.port || this.#freePort(process);
          return this.#listen({ address: endpoint.address, port, shared, process, machineAddress, accept });
        }),
      connect: (endpoint, accept) => process.perform(() => this.#connect(process, machineAddress, endpoint, accept)),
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

  #connect(process: Process, address: string, endpoint: Endpoint, accept: Acceptor): void {
    const listener = process.random.pick(this.#listenersAt(endpoint.address, endpoint.port));
    if (!listener) throw systemError("ECONNREFUSED", `${endpoint.address}:${endpoint.port}`);
    const client = new SimulatedSocket(process, endpoint, this.#park);
    const server = new SimulatedSocket(listener.process, { address, port: this.#freePort(process) }, this.#park);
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

function reachedAt({ address, machineAddress }: Binding): string {
  return address === "0.0.0.0" || address === "::" ? machineAddress : address;
}
