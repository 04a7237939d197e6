/** `messina cluster`: several nodes on this machine, each a process of its own on the next loopback address. */
import { availableParallelism, totalmem } from "node:os";
import { join } from "node:path";
import { startupError } from "../model/errors.ts";
import type { Settings } from "../node/configuration/options.ts";
import { type Assignment, resolveConfiguration } from "../node/configuration/resolve.ts";
import { gatherAssignments } from "./arguments.ts";

const defaultNodeCount = 3;
const maxNodeCount = 32;

/** These follow each node's own address, so one value cannot serve all. */
const followingOptions = ["rpc_address", "api_address", "broadcast_address", "broadcast_rpc_address"];

/** Gives the exit code. A node that ends once all serve leaves the others running, so that failures can be tried. */
export async function runLocalCluster(words: readonly string[], stopSignal: Promise<string>): Promise<number> {
  const plans = planNodes(await gatherAssignments(words, process.env));
  const nodes = plans.map((plan) => new LocalNode(plan, [...withoutNodeCount(words), ...plan.flags]));
  const allServe = Promise.all(nodes.map((node) => node.serving));
  const allExited = Promise.all(nodes.map((node) => node.exited));
  const firstExit = Promise.race(nodes.map((node) => node.exited));
  if (Array.isArray(await Promise.race([allServe, firstExit, stopSignal]))) {
    report("cluster", `All ${nodes.length} nodes serve: ${plans.map(({ address }) => address).join(", ")}`);
    await Promise.race([allExited, stopSignal]);
  }
  const stopped = await Promise.all(nodes.map((node) => node.stop()));
  return stopped.every(Boolean) ? 0 : 1;
}

interface Plan {
  readonly name: string;
  readonly address: string;
  readonly flags: readonly string[];
}

function planNodes(assignments: readonly Assignment[]): Plan[] {
  const count = nodeCountOf(assignments.findLast(({ name }) => name === "nodes")?.value ?? defaultNodeCount);
  const settings = sharedSettings(
    assignments.filter(({ name }) => name !== "nodes"),
    count,
  );
  const addresses = loopbackAddresses(settings.listen_address, count);
  const seeds = settings.seeds.length > 0 ? settings.seeds : addresses;
  return addresses.map((address, index) => {
    const name = `node${index + 1}`;
    const place = [`--listen-address=${address}`, `--workdir=${join(settings.workdir, name)}`, `--seeds=${seeds}`];
    return { name, address, flags: [...place, `--smp=${settings.smp}`, `--memory=${settings.memory}`] };
  });
}

/** Checks the options once for all nodes, which share the machine between them. */
function sharedSettings(assignments: readonly Assignment[], count: number): Settings {
  const following = assignments.find(({ name }) => followingOptions.includes(name));
  if (following) throw startupError(`${following.label} cannot be given to a cluster: it follows --listen-address`);
  const { settings } = resolveConfiguration(assignments, {
    cores: Math.floor(availableParallelism() / count),
    memoryBytes: Math.min(totalmem(), process.constrainedMemory() || Infinity) / count,
  });
  if (settings.storage_port === 0) throw startupError("The nodes of a cluster need a --storage-port other than 0");
  return settings;
}

function nodeCountOf(written: unknown): number {
  const count = /^\d+$/.test(String(written)) ? Number(written) : 0;
  if (count >= 1 && count <= maxNodeCount) return count;
  throw startupError(`Option --nodes must be a whole number from 1 to ${maxNodeCount}`);
}

function loopbackAddresses(first: string, count: number): string[] {
  const [, network, last] = /^(127\.\d+\.\d+)\.(\d+)$/.exec(first) ?? [];
  if (network === undefined || Number(last) + count > 255) {
    throw startupError(`--listen-address must be the first of ${count} loopback addresses, such as 127.0.0.1`);
  }
  return Array.from({ length: count }, (_, index) => `${network}.${Number(last) + index}`);
}

function withoutNodeCount(words: readonly string[]): string[] {
  return words.filter((word, index) => !/^--nodes(=|$)/.test(word) && words[index - 1] !== "--nodes");
}

class LocalNode {
  readonly serving: Promise<void>;
  /** Gives the exit code, once the log has been passed on. */
  readonly exited: Promise<number>;
  readonly #child: Bun.Subprocess<"ignore", "inherit", "pipe">;
  #stopping = false;

  constructor({ name }: Plan, flags: readonly string[]) {
    const { MESSINA_NODES: _, ...env } = process.env;
    const command = [process.execPath, "--no-env-file", Bun.main, ...flags];
    this.#child = Bun.spawn(command, { env, stdio: ["ignore", "inherit", "pipe"] });
    report(name, `Started as process ${this.#child.pid}`);
    const serving = Promise.withResolvers<void>();
    this.serving = serving.promise;
    this.exited = this.#followLog(name, serving.resolve);
  }

  /** Gives whether the node ended well. One that is told before it has set up its handler ends by the signal. */
  async stop(): Promise<boolean> {
    this.#stopping = true;
    this.#child.kill("SIGTERM");
    return (await this.exited) === 0 || this.#child.signalCode === "SIGTERM";
  }

  async #followLog(name: string, onServing: () => void): Promise<number> {
    let unfinished = "";
    for await (const text of this.#child.stderr.pipeThrough(new TextDecoderStream())) {
      const lines = (unfinished + text).split("\n");
      unfinished = lines.pop() ?? "";
      for (const line of lines) report(name, line);
      if (lines.some((line) => line.endsWith("initialization completed."))) onServing();
    }
    const code = await this.#child.exited;
    if (!this.#stopping) report(name, `${unfinished}Ended with ${this.#child.signalCode ?? `code ${code}`}`);
    return code;
  }
}

function report(source: string, line: string): void {
  process.stderr.write(`${source.padEnd(7)} | ${line}\n`);
}
