/** Runs a node inside the calling Bun process. */
import type { Settings } from "./node/configuration/options.ts";
import { formatEndpoint } from "./node/ports.ts";
import { startThreadedNode } from "./node/threaded-node.ts";

/** The options of `docs/configuration.md`. Each also takes the text of its flag, such as `memory: "1G"`. */
export type Options = { readonly [Name in keyof Settings]?: Settings[Name] | string | undefined };

export interface Database {
  /** The CQL endpoint, as `address:port`. */
  readonly contactPoints: string[];
  readonly localDataCenter: string;
  readonly apiUrl: string;
  /** Answers the requests in flight, flushes, and frees the ports and the work directory. */
  stop(): Promise<void>;
}

/** Resolves once the node serves. If a shard crashes later, an unhandled rejection ends the process. */
export async function start(options: Options = {}): Promise<Database> {
  // A node that is given no directory is a throw-away one, whose dropped tables nobody will want back.
  const { auto_snapshot = options.workdir === undefined ? false : undefined } = options;
  const given = Object.entries({ ...options, auto_snapshot }).filter(([, value]) => value !== undefined);
  const node = await startThreadedNode(given.map(([name, value]) => ({ name, value, source: "cli", label: name })));
  const { addresses, configuration } = node.plan;
  return {
    contactPoints: [formatEndpoint(addresses.broadcastRpc, node.firstShard.ports.port)],
    localDataCenter: configuration.settings.dc,
    apiUrl: `http://${formatEndpoint(addresses.api, node.apiPort as number)}`,
    stop: node.stop,
  };
}
