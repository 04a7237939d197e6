/**
 * Gossip and failure detection, as a pure state machine: it takes rounds and messages, and gives effects.
 *
 * Each round a node probes every reachable peer with its own record, and compares digests with one of them, so news
 * also travels around a broken link. Liveness never travels: a peer is reachable while it answers this node's own
 * calls, since that is what requests need. Silence is counted in rounds, so a pause of this node counts as one.
 */
import type { HostId } from "../../model/cluster/tablet-map.ts";
import type { Endpoint, Random } from "../../platform/env.ts";
import type { NodeState, Peer } from "./node-state.ts";
import { type Digest, type GossipMessage, hasNewerState, type NodeRecord } from "./protocol.ts";

export const roundMs = 500;
export const maxSilentRounds = 8;
const maxPeers = 4096;

/** These can wait for the next round. A change to anything else is told to every peer at once. */
const unhurried: ReadonlySet<string> = new Set<keyof NodeState>(["loadBytes", "metadataVersion"]);

export interface Call {
  readonly to: HostId | Endpoint;
  readonly message: GossipMessage;
}

export interface Effects {
  /** To be published before the calls are made, since these may hold the addresses that they need. */
  readonly changed: readonly Peer[];
  readonly calls: readonly Call[];
}

interface Contact {
  record: NodeRecord;
  isReachable: boolean;
  silentRounds: number;
  /** Its heartbeat has risen since the last round. */
  isRumouredAlive: boolean;
}

export class Gossiper {
  #own: NodeRecord;
  #seeds: readonly Endpoint[];
  readonly #random: Random;
  readonly #contacts = new Map<HostId, Contact>();
  readonly #changed = new Set<Contact>();
  #calls: Call[] = [];

  /** The first effects greet every seed and remembered peer. */
  constructor(own: NodeRecord, remembered: readonly NodeRecord[], seeds: readonly Endpoint[], random: Random) {
    this.#own = own;
    this.#random = random;
    this.#seeds = seeds.filter((seed) => !isAt(own.state, seed));
    for (const record of remembered) this.#learn(record);
    for (const to of [...this.#contacts.keys(), ...this.#seeds]) this.#compareWith(to);
  }

  get own(): NodeRecord {
    return this.#own;
  }

  get records(): NodeRecord[] {
    return Array.from(this.#contacts.values(), ({ record }) => record);
  }

  /** With nobody to talk to, there is no need for rounds. */
  get isAlone(): boolean {
    return this.#contacts.size === 0 && this.#seeds.length === 0;
  }

  takeEffects(): Effects {
    const changed = Array.from(this.#changed, ({ record: { host, generation, state }, isReachable }) => {
      return { host, generation, state, isReachable };
    });
    const calls = this.#calls;
    this.#changed.clear();
    this.#calls = [];
    return { changed, calls };
  }

  update(change: Partial<NodeState>): void {
    const { state, version } = this.#own;
    const names = (Object.keys(change) as (keyof NodeState)[]).filter((name) => change[name] !== state[name]);
    if (names.length === 0) return;
    this.#own = { ...this.#own, version: version + 1, state: { ...state, ...change } };
    if (names.some((name) => !unhurried.has(name))) this.#tellEveryone();
  }

  round(): void {
    this.#own = { ...this.#own, heartbeat: this.#own.heartbeat + 1 };
    const contacts = [...this.#contacts.values()];
    for (const contact of contacts) if (++contact.silentRounds > maxSilentRounds) this.#mark(contact, false);
    const reachable = contacts.filter(({ isReachable }) => isReachable);
    // Trying one of the unreachable, and one seed, is what joins the sides of a healed partition.
    const partners = [this.#pick(reachable), this.#pick(contacts.filter(({ isReachable }) => !isReachable))];
    for (const contact of contacts) {
      if (partners.includes(contact)) this.#compareWith(contact.record.host);
      else if (contact.isReachable || contact.isRumouredAlive) this.#tell(contact.record.host, []);
      contact.isRumouredAlive = false;
    }
    const seed = this.#pick(this.#seeds.filter((at) => !reachable.some(({ record }) => isAt(record.state, at))));
    if (seed) this.#compareWith(seed);
  }

  /** Gives the reply to another node's call. */
  answer(request: GossipMessage): GossipMessage {
    const { sender, digests } = request;
    if (this.#isForeign(sender)) return { sender: this.#own, records: [] };
    this.#greet(this.#absorb(request));
    const records = digests ? this.#newerThan([sender, ...digests]) : [];
    // A node that has lost its last generation learns here what it has to outrank.
    const held = this.#contacts.get(sender.host)?.record;
    if (!digests && held && hasNewerState(held, sender)) records.push(held);
    return { sender: this.#own, records, ...(digests && { digests: this.#digests() }) };
  }

  takeReply({ to }: Call, reply: GossipMessage): void {
    const { sender, digests } = reply;
    if (this.#isForeign(sender)) return;
    if (sender.host === this.#own.host) this.#seeds = this.#seeds.filter((seed) => seed !== to);
    const strangers = this.#absorb(reply);
    const contact = this.#contacts.get(sender.host);
    // A seed that answers has not shown that the address it gossips works, so it is greeted there like any stranger.
    if (contact && to === sender.host) this.#hearFrom(contact, sender);
    this.#greet(strangers.filter((host) => host !== to));
    const lacking = contact && digests ? this.#newerThan([sender, ...digests]) : [];
    if (lacking.length > 0) this.#tell(sender.host, lacking);
  }

  /** Clusters may share a name, and one wrong seed would otherwise merge their gossip for good. */
  #isForeign({ state: { clusterId } }: NodeRecord): boolean {
    const own = this.#own.state.clusterId;
    return own !== "" && clusterId !== "" && clusterId !== own;
  }

  #hearFrom(contact: Contact, sender: NodeRecord): void {
    const { generation, state } = contact.record;
    if (sender.generation !== generation || state.status === "shutting-down") return;
    contact.silentRounds = 0;
    this.#mark(contact, true);
  }

  /** Gives the nodes that are new, or have started again. */
  #absorb({ sender, digests = [], records }: GossipMessage): HostId[] {
    const strangers = [sender, ...records].filter((record) => this.#learn(record)).map(({ host }) => host);
    for (const digest of [sender, ...digests]) this.#noteHeartbeat(digest);
    return strangers;
  }

  /** True if the record is of a life of the node that was not known. */
  #learn(record: NodeRecord): boolean {
    if (record.host === this.#own.host) {
      if (hasNewerState(record, this.#own)) this.#outrank(record);
      return false;
    }
    const known = this.#contacts.get(record.host);
    if (known ? !hasNewerState(record, known.record) : this.#contacts.size >= maxPeers) return false;
    const isNewLife = record.generation !== known?.record.generation;
    const contact = known ?? { record, isReachable: false, silentRounds: 0, isRumouredAlive: false };
    contact.record = record;
    if (isNewLife || record.state.status === "shutting-down") contact.isReachable = false;
    this.#contacts.set(record.host, contact);
    this.#changed.add(contact);
    return isNewLife;
  }

  #noteHeartbeat({ host, generation, heartbeat }: Digest): void {
    const contact = this.#contacts.get(host);
    if (contact?.record.generation !== generation || heartbeat <= contact.record.heartbeat) return;
    contact.record = { ...contact.record, heartbeat };
    contact.isRumouredAlive = true;
  }

  #outrank({ generation }: Digest): void {
    this.#own = { ...this.#own, generation: generation + 1 };
    this.#tellEveryone();
  }

  #mark(contact: Contact, isReachable: boolean): void {
    if (contact.isReachable !== isReachable) this.#changed.add(contact);
    contact.isReachable = isReachable;
  }

  #newerThan(digests: readonly Digest[]): NodeRecord[] {
    const theirs = new Map(digests.map((digest) => [digest.host, digest]));
    return this.records.filter((record) => hasNewerState(record, theirs.get(record.host)));
  }

  #digests(): Digest[] {
    return this.records.map(({ state: _, ...digest }) => digest);
  }

  #greet(hosts: readonly HostId[]): void {
    for (const host of hosts) this.#tell(host, []);
  }

  #tellEveryone(): void {
    this.#greet([...this.#contacts.keys()]);
  }

  #tell(to: HostId, records: readonly NodeRecord[]): void {
    this.#calls.push({ to, message: { sender: this.#own, records } });
  }

  #compareWith(to: HostId | Endpoint): void {
    this.#calls.push({ to, message: { sender: this.#own, digests: this.#digests(), records: [] } });
  }

  #pick<Item>(items: readonly Item[]): Item | undefined {
    return items[Math.floor(this.#random.fraction() * items.length)];
  }
}

function isAt({ broadcastAddress, privateAddress, storagePort }: NodeState, { address, port }: Endpoint): boolean {
  return port === storagePort && (address === broadcastAddress || address === privateAddress);
}
