/** Fills in the options that nobody set, and refuses values that do not go together. */
import { join } from "node:path";
import { startupError } from "../../model/errors.ts";
import { leastMemoryFor, mostShardsFor } from "../memory-budget.ts";
import { formatSize } from "./option-types.ts";
import { isDerived, optionList, type Settings } from "./options.ts";

export const defaultStoragePort = 7000;

/** What this process may use, after affinity and container limits. */
export interface Machine {
  readonly cores: number;
  readonly memoryBytes: number;
}

export function withDefaults(given: Partial<Settings>, machine: Machine): Settings {
  const fixed = optionList.filter(([, option]) => !isDerived(option.default));
  // The derived options are still missing here, unless they were given.
  const base = { ...Object.fromEntries(fixed.map(([name, option]) => [name, option.default])), ...given } as Settings;
  return { ...base, ...directories(given, base), ...resources(given, base, machine), ...endpoints(given, base) };
}

function directories(given: Partial<Settings>, { workdir }: Settings) {
  const { data_file_directories = [join(workdir, "data")] as const, commitlog_directory = join(workdir, "commitlog") } =
    given;
  return { data_file_directories, commitlog_directory };
}

function resources(given: Partial<Settings>, base: Settings, machine: Machine) {
  const memory = given.memory ?? Math.max(Math.floor(machine.memoryBytes / 4), leastMemoryFor(given.smp ?? 1));
  const smp = given.smp ?? Math.max(1, Math.min(machine.cores, mostShardsFor(memory)));
  if (memory < leastMemoryFor(smp)) {
    const least = formatSize(leastMemoryFor(smp));
    throw startupError(`A memory budget of ${formatSize(memory)} is too small: --smp ${smp} needs --memory ${least}`);
  }
  const logMebibytes = Math.max(Math.ceil(memory / 2 ** 20), 4 * smp * base.commitlog_segment_size_in_mb);
  const { commitlog_total_space_in_mb: chosen = -1 } = given;
  return { memory, smp, commitlog_total_space_in_mb: chosen > 0 ? chosen : logMebibytes };
}

function endpoints(given: Partial<Settings>, { listen_address, native_transport_port }: Settings) {
  const {
    rpc_address = listen_address,
    api_address = isLoopback(listen_address) ? listen_address : "127.0.0.1",
    broadcast_address = listen_address,
    broadcast_rpc_address = isWildcard(rpc_address) ? broadcast_address : rpc_address,
    native_shard_aware_transport_port = native_transport_port === 9042 ? 19_042 : 0,
    storage_port = native_transport_port === 0 ? 0 : defaultStoragePort,
    seeds = [],
  } = given;
  requireReachable(broadcast_address, "--broadcast-address");
  requireReachable(broadcast_rpc_address, "--broadcast-rpc-address");
  const addresses = { rpc_address, api_address, broadcast_address, broadcast_rpc_address };
  return { ...addresses, native_shard_aware_transport_port, storage_port, seeds };
}

function requireReachable(address: string, flag: string): void {
  if (isWildcard(address))
    throw startupError(`${address} cannot be advertised: give ${flag} an address of this machine`);
}

function isLoopback(address: string): boolean {
  return /^(?:127(?:\.\d+){3}|::1|localhost)$/i.test(address);
}

function isWildcard(address: string): boolean {
  return /^[0.:]+$/.test(address);
}
