/** Resolves the node's addresses and claims its ports, with failures that name the option to change. */
import type { NativePorts } from "../frontends/native/server.ts";
import { messageOf, startupError } from "../model/errors.ts";
import type { Acceptor, Network } from "../platform/env.ts";
import { errorCodeOf } from "../platform/system-error.ts";
import type { Settings } from "./configuration/options.ts";
import type { Addresses } from "./node-plan.ts";

type AddressOption = Extract<keyof Settings, `${string}_address`>;
type PortOption = Extract<keyof Settings, `${string}_port`>;

const listenFailures: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use",
  EADDRNOTAVAIL: "the address is not one of this machine's",
  EACCES: "the port needs privileges",
};

export async function resolveAddresses(network: Network, settings: Settings): Promise<Addresses> {
  // A name with several addresses must stand for the same one in every option.
  const known = new Map<string, string>();
  const resolve = async (option: AddressOption) => {
    const host = settings[option];
    try {
      const address = known.get(host) ?? (await network.resolve(host));
      known.set(host, address);
      return address;
    } catch (error) {
      throw startupError(`Cannot resolve ${option} ${host}: ${messageOf(error)}`);
    }
  };
  return {
    listen: await resolve("listen_address"),
    broadcast: await resolve("broadcast_address"),
    rpc: await resolve("rpc_address"),
    broadcastRpc: await resolve("broadcast_rpc_address"),
    api: await resolve("api_address"),
  };
}

/**
 * Shards share the CQL ports, and the kernel would as gladly let a second node share them. Binding each exclusively
 * for a moment proves that nobody has it, and turns port 0 into a number. Listen on them right afterwards.
 */
export async function claimNativePorts(network: Network, address: string, settings: Settings): Promise<NativePorts> {
  const claim = (option: PortOption) => {
    const port = settings[option];
    // Listening would let in a client that waits for the port, only to drop it, so that is the last resort.
    if (port !== 0 && network.isSurelyFree?.({ address, port })) return { port, close() {} };
    return explainingListenFailure(option, address, port, () =>
      network.listen({ address, port }, { shared: false }, turnAway),
    );
  };
  if (
    settings.native_transport_port !== 0 &&
    settings.native_transport_port === settings.native_shard_aware_transport_port
  ) {
    throw startupError("native_transport_port and native_shard_aware_transport_port must differ");
  }
  const main = await claim("native_transport_port");
  try {
    const shardAware = await claim("native_shard_aware_transport_port");
    shardAware.close();
    return { port: main.port, shardAwarePort: shardAware.port };
  } finally {
    main.close();
  }
}

export async function explainingListenFailure<Listener>(
  option: PortOption,
  address: string,
  port: number,
  listen: () => Listener | Promise<Listener>,
): Promise<Listener> {
  try {
    return await listen();
  } catch (error) {
    const cause = listenFailures[errorCodeOf(error) ?? ""] ?? messageOf(error);
    throw startupError(`Cannot listen on ${formatEndpoint(address, port)} (${option}): ${cause}`);
  }
}

export function formatEndpoint(address: string, port: number): string {
  return address.includes(":") ? `[${address}]:${port}` : `${address}:${port}`;
}

const turnAway: Acceptor = (socket) => {
  socket.close();
  return { data() {}, drain() {}, closed() {} };
};
