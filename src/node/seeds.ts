/** Turns the `seeds` option into endpoints. */
import { messageOf, startupError } from "../model/errors.ts";
import type { Endpoint, Env } from "../platform/env.ts";
import { defaultStoragePort } from "./configuration/defaults.ts";
import { parseEndpoint } from "./configuration/option-types.ts";
import type { Settings } from "./configuration/options.ts";

/** A member remembers its peers. A new node that went without one of its seeds might found a second cluster. */
export async function resolveSeeds({ network, log }: Env, settings: Settings, isMember: boolean): Promise<Endpoint[]> {
  const seeds: Endpoint[] = [];
  for (const { host, port } of settings.seeds.flatMap((seed) => parseEndpoint(seed) ?? [])) {
    try {
      seeds.push({ address: await network.resolve(host), port: port ?? (settings.storage_port || defaultStoragePort) });
    } catch (error) {
      const trouble = `Cannot resolve the seed ${host}: ${messageOf(error)}`;
      if (!isMember) throw startupError(trouble);
      log.warn("init", trouble);
    }
  }
  return seeds;
}
