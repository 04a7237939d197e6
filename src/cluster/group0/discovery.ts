/**
 * How a new node finds its cluster, or learns that it must found one.
 *
 * It asks its seeds, and every node that they name. A member answers with its cluster, which ends the search. Any
 * other node first stores who asked, and then names its seeds and all that ever asked it. A node founds the cluster
 * if every node that it has heard of has answered, and it has the least host id among them.
 *
 * Two nodes that ask a third cannot both do so. The later one is told of the earlier one and has to ask it, which then
 * knows of it too; and only one of two has the lesser id. What is stored makes that hold across crashes.
 */
import { join } from "node:path";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { corruption, isFailure, noAnswer, overloaded, startupError } from "../../model/errors.ts";
import { readWholeFile, replaceFile } from "../../platform/durable-file.ts";
import type { Endpoint } from "../../platform/env.ts";
import { Semaphore } from "../../platform/semaphore.ts";
import { Procedure } from "../messaging/procedure.ts";
import { verbs } from "../messaging/verbs.ts";
import type { Conditions } from "./conditions.ts";
import type { Contacts, Group0Parts } from "./parts.ts";

const askIntervalMs = 100;
const askTimeoutMs = 3000;
const reminderIntervalMs = 5000;
const maxCallers = 1024;
const formatVersion = 1;

/** A seed's host id is not known. Any other peer counts as having answered at whatever address it has by now. */
interface Peer extends Endpoint {
  readonly host?: HostId;
}

export interface Membership {
  readonly clusterId: string;
  readonly voters: readonly HostId[];
}

type Answer = { readonly host: HostId } & (Membership | { readonly peers: readonly Peer[] });

export const discover = new Procedure<Required<Peer>, Answer>(verbs.discover);

export const nameOf = ({ address, port }: Endpoint) => `${address.includes(":") ? `[${address}]` : address}:${port}`;
const keyOf = (peer: Peer) => `${nameOf(peer)} ${peer.host}`;

export class Discovery {
  readonly #parts: Group0Parts;
  readonly #contacts: Contacts;
  readonly #conditions: Conditions;
  readonly #self: Required<Peer>;
  readonly #directory: string;
  readonly #callers = new Map<string, Peer>();
  readonly #peers = new Map<string, Peer>();
  /** By the name of the endpoint that answered. */
  readonly #answered = new Set<string>();
  readonly #answeredHosts = new Set<HostId>();
  readonly #asking = new Set<string>();
  readonly #writing = new Semaphore(1);
  #storedCallers = 0;
  #state: "loading" | "searching" | "founding" | "over" = "loading";
  #found: (Membership & { readonly endpoint: Endpoint }) | undefined;
  #refusal: Error | undefined;

  constructor(parts: Group0Parts, contacts: Contacts, conditions: Conditions) {
    this.#parts = parts;
    this.#contacts = contacts;
    this.#conditions = conditions;
    this.#self = { ...contacts.self, host: parts.messaging.self.host };
    this.#directory = join(parts.workDirectory, "group0");
    this.#answered.add(nameOf(this.#self));
    this.#answeredHosts.add(this.#self.host);
  }

  /** Gives a member of the cluster, or undefined if this node is to found it. Waits for as long as that takes. */
  async search(): Promise<(Membership & { readonly endpoint: Endpoint }) | undefined> {
    const { clock, log } = this.#parts.env;
    await this.#load();
    this.#state = "searching";
    for (const peer of [...this.#contacts.seeds, ...this.#callers.values()]) this.#learn(peer);
    let remindAtMs = clock.monotonicMs() + reminderIntervalMs;
    while (!this.#found && !this.#isFounder) {
      if (this.#refusal) throw this.#refusal;
      for (const peer of this.#peers.values()) void this.#ask(peer);
      await this.#conditions.until(() => Boolean(this.#found ?? this.#refusal) || this.#isFounder, askIntervalMs);
      if (clock.monotonicMs() < remindAtMs) continue;
      remindAtMs += reminderIntervalMs;
      log.warn(
        "group0",
        `Looking for the cluster: waiting for ${this.#silent.map(nameOf).join(", ") || "its founder"}`,
      );
    }
    this.#state = this.#found ? "over" : "founding";
    return this.#found;
  }

  /** For a node that is no member yet. One that has chosen to found a cluster says nothing until that is durable. */
  async answer(caller: Required<Peer>): Promise<Answer> {
    if (this.#state === "loading" || this.#state === "founding") throw noAnswer("The node is starting");
    if (this.#callers.size >= maxCallers) throw overloaded(`More than ${maxCallers} nodes are looking for a cluster`);
    this.#callers.set(keyOf(caller), caller);
    this.#learn(caller);
    await this.#writing.run(() => this.#store());
    return { host: this.#self.host, peers: [...this.#contacts.seeds, ...this.#callers.values()] };
  }

  /** For when this node is a member, and answers as one. */
  async forget(): Promise<void> {
    if (this.#callers.size > 0) await this.#writing.run(() => this.#parts.env.disk.remove(this.#path));
  }

  get #path(): string {
    return join(this.#directory, "discovery");
  }

  get #silent(): Peer[] {
    const hasAnswered = (peer: Peer) =>
      peer.host ? this.#answeredHosts.has(peer.host) : this.#answered.has(nameOf(peer));
    return [...this.#peers.values()].filter((peer) => !hasAnswered(peer));
  }

  get #isFounder(): boolean {
    return this.#silent.length === 0 && [...this.#answeredHosts].every((host) => this.#self.host <= host);
  }

  #learn(peer: Peer): void {
    if (this.#peers.has(keyOf(peer))) return;
    this.#peers.set(keyOf(peer), peer);
    void this.#ask(peer);
  }

  async #ask({ address, port }: Peer): Promise<void> {
    const endpoint = { address, port };
    const name = nameOf(endpoint);
    if (this.#state !== "searching" || this.#asking.has(name) || name === nameOf(this.#self)) return;
    this.#asking.add(name);
    try {
      const answer = await discover.call(this.#parts.messaging, endpoint, this.#self, askTimeoutMs);
      if ("clusterId" in answer) this.#found ??= { ...answer, endpoint };
      else {
        for (const peer of answer.peers) this.#learn(peer);
        this.#answered.add(name);
        this.#answeredHosts.add(answer.host);
      }
    } catch (error) {
      // Whatever else goes wrong is silence, and the peer is asked again.
      if (isFailure(error, "startup")) this.#refusal = error;
    }
    this.#asking.delete(name);
    this.#conditions.check();
  }

  async #load(): Promise<void> {
    const bytes = await readWholeFile(this.#parts.env.disk, this.#path);
    if (!bytes) return;
    const text = Buffer.from(bytes).toString();
    const json = text.slice(text.indexOf("\n") + 1);
    if (text !== withChecksum(json)) throw corruption(`${this.#path} is damaged`);
    const { version, callers } = JSON.parse(json) as { version: number; callers: Peer[] };
    if (version !== formatVersion) throw startupError(`${this.#path} has format ${version}, from a newer Messina`);
    for (const caller of callers) this.#callers.set(keyOf(caller), caller);
    this.#storedCallers = callers.length;
  }

  async #store(): Promise<void> {
    const { disk } = this.#parts.env;
    const callers = [...this.#callers.values()];
    if (callers.length === this.#storedCallers) return;
    await disk.makeDirectory(this.#directory);
    await replaceFile(disk, this.#path, Buffer.from(withChecksum(JSON.stringify({ version: formatVersion, callers }))));
    this.#storedCallers = callers.length;
  }
}

function withChecksum(json: string): string {
  return `${Bun.hash.crc32(json)}\n${json}`;
}
