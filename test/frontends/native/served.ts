/** Native servers on a simulated machine, in front of a scripted processor. */
import { expect } from "bun:test";
import { ShardMessaging } from "../../../src/cluster/messaging/shard-messaging.ts";
import type { NativeLimits } from "../../../src/frontends/native/limits.ts";
import { NativeServer } from "../../../src/frontends/native/server.ts";
import { applyCommand, emptyMetadata } from "../../../src/model/cluster/apply.ts";
import type { MetadataListener } from "../../../src/model/cluster/metadata.ts";
import type { Network, Socket, SocketHandler } from "../../../src/platform/env.ts";
import { type ClientOptions, RawClient } from "../../support/raw-client.ts";
import { Simulation } from "../../support/simulated-env/simulation.ts";
import { ScriptedProcessor } from "./scripted-processor.ts";

export const versions: (3 | 4 | 5)[] = [3, 4, 5];

export const dialects: (ClientOptions & { version: number })[] = [
  { version: 3 },
  { version: 4 },
  { version: 4, compression: "lz4" },
  { version: 4, compression: "snappy" },
  { version: 5 },
  { version: 5, compression: "lz4" },
];

export function protocolError(words: string | RegExp) {
  const message = typeof words === "string" ? expect.stringContaining(words) : expect.stringMatching(words);
  return { name: "ProtocolError", message };
}

interface Setup {
  limits?: Partial<NativeLimits>;
  shardCount?: number;
  canDetach?: boolean;
  seed?: number;
}

export function serve<Value>(setup: Setup, body: (served: Awaited<ReturnType<typeof start>>) => Promise<Value>) {
  const simulation = new Simulation(setup.seed ?? 6);
  return simulation.run(start(simulation, setup).then(body));
}

async function start(simulation: Simulation, { limits, shardCount = 1, canDetach = true }: Setup) {
  const machine = simulation.addMachine();
  const { address, env } = machine;
  const traffic = new Traffic();
  const network = { ...traffic.watch(env.network), canDetach };
  const processor = new ScriptedProcessor();
  const { metadata, createKeyspace } = scriptedMetadata();
  const servers = machine.shardLinks(shardCount).map((links, shard) => {
    const messaging = new ShardMessaging(env.clock, { host: "host", shard }, links);
    return new NativeServer({
      env: { ...env, network },
      processor,
      metadata,
      messaging,
      broadcastAddress: "10.0.0.9",
      limits,
    });
  });
  let ports = { port: 0, shardAwarePort: 0 };
  for (const server of servers) ports = await server.start({ address, ...ports });
  const connect = (options?: ClientOptions) => RawClient.connect(env.network, { address, port: ports.port }, options);
  /** Lets enough virtual time pass for all to happen that can. */
  const settle = () => new Promise<void>((resolve) => env.clock.after(1000, resolve));
  return {
    simulation,
    machine,
    traffic,
    processor,
    createKeyspace,
    servers,
    server: servers[0],
    ports,
    connect,
    settle,
  };
}

function scriptedMetadata() {
  const listeners = new Set<MetadataListener>();
  const subscribe = (listener: MetadataListener) => {
    listeners.add(listener);
    return () => listeners.delete(listener);
  };
  const createKeyspace = (name: string) => {
    const replication = { strategy: "SimpleStrategy", factor: 1 } as const;
    const keyspace = { name, replication, durableWrites: true, initialTablets: null };
    const changes = [{ kind: "put-keyspace", keyspace }] as const;
    const next = applyCommand(emptyMetadata, { baseVersion: 0, id: emptyMetadata.schemaVersion, changes });
    for (const listener of listeners) listener(next, emptyMetadata, changes);
  };
  return { metadata: { subscribe }, createKeyspace };
}

/** What passes through the servers' ends of the connections. */
class Traffic {
  chunks = 0;
  receivedBytes = 0;
  /** The length of each write, other than those that offer the rest of a partial one. */
  readonly offers: number[] = [];

  watch(network: Network): Network {
    const listen: Network["listen"] = (endpoint, options, accept) =>
      network.listen(endpoint, options, (socket) => this.#watchHandler(accept(this.#watchSocket(socket))));
    return { ...network, listen };
  }

  #watchSocket(socket: Socket) {
    const write = socket.write.bind(socket);
    let partial = false;
    socket.write = (source, start, length) => {
      if (!partial) this.offers.push(length);
      const taken = write(source, start, length);
      partial = taken < length;
      return taken;
    };
    return socket;
  }

  #watchHandler(handler: SocketHandler): SocketHandler {
    const data = (chunk: Uint8Array) => {
      this.chunks++;
      this.receivedBytes += chunk.length;
      handler.data(chunk);
    };
    return { data, drain: () => handler.drain(), closed: () => handler.closed() };
  }
}
