/** Runs the `Gossiper` on shard 0: gives it rounds and messages, makes its calls, and publishes what it learns. */
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { isFailure, messageOf, noAnswer, protocolError } from "../../model/errors.ts";
import type { Endpoint, Env, Timer } from "../../platform/env.ts";
import type { Messaging } from "../messaging/messaging.ts";
import { Procedure } from "../messaging/procedure.ts";
import { verbs } from "../messaging/verbs.ts";
import { type Call, Gossiper, maxSilentRounds, roundMs } from "./gossiper.ts";
import type { NodeState, Peer } from "./node-state.ts";
import { PeerFile } from "./peer-file.ts";
import { publishPeers } from "./peer-view.ts";
import { type GossipMessage, isGossipMessage } from "./protocol.ts";

const exchange = new Procedure<GossipMessage, GossipMessage>(verbs.gossip);

const callTimeoutMs = maxSilentRounds * roundMs;

/** The longest that a start or a shutdown waits for peers that do not answer. */
const maxSettleMs = 1000;

export interface GossipOptions {
  readonly env: Env;
  readonly messaging: Messaging;
  readonly workdir: string;
  /** May include this node. */
  readonly seeds: readonly Endpoint[];
  readonly state: NodeState;
}

export class Gossip {
  readonly #env: Env;
  readonly #messaging: Messaging;
  readonly #gossiper: Gossiper;
  readonly #file: PeerFile;
  /** Calls and publications under way. */
  readonly #work = new Set<Promise<void>>();
  readonly #reachable = new Set<HostId>();
  readonly #refusals = new Set<string>();
  #generation: number | undefined;
  /** Resolves once that is on disk. Nobody hears of it before, and a node that stays alone writes nothing. */
  #generationSaved: Promise<void> | undefined;
  #timer: Timer | undefined;
  #isStopped = false;

  /** Every shard needs its `PeerView`. This does not wait for any peer. */
  static async start(options: GossipOptions): Promise<Gossip> {
    const { env, messaging, state } = options;
    const file = new PeerFile(env, options.workdir);
    const memory = await file.load();
    const generation = Math.max(memory.generation + 1, env.clock.nowMs());
    const own = { host: messaging.self.host, generation, heartbeat: 0, version: 0, state };
    return new Gossip(options, new Gossiper(own, memory.peers, options.seeds, env.random), file);
  }

  private constructor({ env, messaging }: GossipOptions, gossiper: Gossiper, file: PeerFile) {
    this.#env = env;
    this.#messaging = messaging;
    this.#gossiper = gossiper;
    this.#file = file;
    exchange.serve(messaging, (request) => this.#answer(request));
    void this.#act();
  }

  update(change: Partial<NodeState>): void {
    if (this.#isStopped) return;
    this.#gossiper.update(change);
    void this.#act();
  }

  /**
   * Resolves when the calls under way, and those they lead to, have ended and every shard knows the outcome, or after
   * `maxSettleMs`. After a start, this node then knows who is alive; after an update, its peers know of that.
   */
  async settled(): Promise<void> {
    if (this.#work.size === 0) return;
    const { promise: timeUp, resolve } = Promise.withResolvers<"time up">();
    const timer = this.#env.clock.after(maxSettleMs, () => resolve("time up"));
    while (this.#work.size > 0) if ((await Promise.race([timeUp, Promise.all(this.#work)])) === "time up") break;
    timer.cancel();
  }

  /** Tells the peers, so that they stop sending requests now and not when they notice. */
  async stop(): Promise<void> {
    this.update({ status: "shutting-down" });
    this.#isStopped = true;
    this.#timer?.cancel();
    await this.settled();
    await this.#file.saved;
  }

  async #answer(request: GossipMessage): Promise<GossipMessage> {
    if (!isGossipMessage(request)) throw protocolError("A gossip message is malformed");
    if (this.#isStopped) throw noAnswer("The node is shutting down");
    const reply = this.#gossiper.answer(request);
    // With the reply, the caller knows that every shard here has its news.
    await this.#act();
    await this.#generationSaved;
    return reply;
  }

  /** Carries out the effects of the last step. Resolves when every shard has the changes. */
  #act(): Promise<void> | undefined {
    const gossiper = this.#gossiper;
    if (gossiper.isAlone) return undefined;
    const { changed, calls } = gossiper.takeEffects();
    if (changed.length > 0 || gossiper.own.generation !== this.#generation) this.#save();
    const published = changed.length > 0 ? this.#track(this.#publish(changed)) : undefined;
    for (const call of calls) void this.#track(this.#call(call));
    this.#timer ??= this.#env.clock.after(roundMs, () => this.#round());
    return published;
  }

  #save(): void {
    const { generation } = this.#gossiper.own;
    this.#file.save({ generation, peers: this.#gossiper.records });
    if (generation !== this.#generation) this.#generationSaved = this.#file.saved;
    this.#generation = generation;
  }

  #round(): void {
    this.#timer = undefined;
    this.#gossiper.round();
    void this.#act();
  }

  async #call(call: Call): Promise<void> {
    await this.#generationSaved;
    const to = typeof call.to === "string" ? { host: call.to, shard: 0 } : call.to;
    const reply = await exchange.call(this.#messaging, to, call.message, callTimeoutMs).catch(this.#noteRefusal);
    if (this.#isStopped || !isGossipMessage(reply)) return;
    this.#gossiper.takeReply(call, reply);
    void this.#act();
  }

  /** Any other failure is silence, which the rounds count. */
  readonly #noteRefusal = (error: unknown): void => {
    if (!isFailure(error, "startup") || this.#refusals.has(error.message)) return;
    this.#refusals.add(error.message);
    this.#env.log.warn("gossip", error.message);
  };

  async #publish(changed: readonly Peer[]): Promise<void> {
    for (const { host, state, isReachable } of changed) {
      if (isReachable === this.#reachable.has(host)) continue;
      if (isReachable) this.#reachable.add(host);
      else this.#reachable.delete(host);
      this.#env.log.info("gossip", `Node ${host} at ${state.broadcastAddress} is now ${isReachable ? "UP" : "DOWN"}`);
    }
    await publishPeers.callEveryShard(this.#messaging, changed);
  }

  #track(work: Promise<void>): Promise<void> {
    const tracked: Promise<void> = work
      .catch((error) => this.#env.log.error("gossip", messageOf(error)))
      .finally(() => this.#work.delete(tracked));
    this.#work.add(tracked);
    return tracked;
  }
}
