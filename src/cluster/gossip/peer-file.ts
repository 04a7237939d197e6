/** `peers.json`: this node's last generation, and where its peers were, so that a restart needs no seed. */
import { join } from "node:path";
import { messageOf } from "../../model/errors.ts";
import { readWholeFile, replaceFile } from "../../platform/durable-file.ts";
import type { Env } from "../../platform/env.ts";
import { isNodeRecord, type NodeRecord } from "./protocol.ts";

const formatVersion = 1;

export interface Memory {
  readonly generation: number;
  readonly peers: readonly NodeRecord[];
}

/** The cluster can teach a node all of this again, so trouble with the file is logged and stops nothing. */
export class PeerFile {
  readonly #env: Env;
  readonly #path: string;
  /** The part of the last save that is worth a write when it changes. */
  #essence = "";
  #pending: Memory | undefined;
  #saved: Promise<void> = Promise.resolve();

  constructor(env: Env, workdir: string) {
    this.#env = env;
    this.#path = join(workdir, "peers.json");
  }

  /** Resolves when all that `save` has been given so far is written. */
  get saved(): Promise<void> {
    return this.#saved;
  }

  async load(): Promise<Memory> {
    try {
      const bytes = await readWholeFile(this.#env.disk, this.#path);
      if (bytes) return decode(bytes);
    } catch (error) {
      this.#env.log.warn("gossip", `Ignoring ${this.#path}, so only the seeds are known: ${messageOf(error)}`);
    }
    return { generation: 0, peers: [] };
  }

  /** Writes only if the generation or an address has changed. */
  save(memory: Memory): void {
    const addresses = memory.peers.map(({ host, state }) => {
      return [host, state.broadcastAddress, state.privateAddress, state.storagePort, state.rpcAddress, state.rpcPort];
    });
    const essence = [memory.generation, addresses].join();
    if (essence === this.#essence) return;
    this.#essence = essence;
    if (!this.#pending) this.#saved = this.#saved.then(() => this.#write());
    this.#pending = memory;
  }

  async #write(): Promise<void> {
    const bytes = Buffer.from(JSON.stringify({ formatVersion, ...this.#pending }));
    this.#pending = undefined;
    try {
      await replaceFile(this.#env.disk, this.#path, bytes);
    } catch (error) {
      this.#essence = "";
      this.#env.log.warn("gossip", `Cannot write ${this.#path}: ${messageOf(error)}`);
    }
  }
}

function decode(bytes: Uint8Array): Memory {
  const stored = JSON.parse(new TextDecoder().decode(bytes));
  const { generation, peers } = stored;
  if (stored.formatVersion !== formatVersion) throw new Error(`its format is not version ${formatVersion}`);
  if (Number.isSafeInteger(generation) && Array.isArray(peers) && peers.every(isNodeRecord))
    return { generation, peers };
  throw new Error("it is malformed");
}
