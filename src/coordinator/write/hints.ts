/** Hinted handoff: keeps the writes that a replica missed, and delivers them once it is back. */
import { verbs } from "../../cluster/messaging/verbs.ts";
import { type ByteSpan, spanOf, viewOf } from "../../model/byte-span.ts";
import { queueIds } from "../../model/cluster/internal-tables.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { completed } from "../../model/completion.ts";
import type { Mutation } from "../../model/data/builders.ts";
import { mutationKeyOffset } from "../../model/data/mutation.ts";
import { messageOf } from "../../model/errors.ts";
import { dataViewOf } from "../../model/types/scalars.ts";
import type { Timer } from "../../platform/env.ts";
import type { CoordinatorContext } from "../context.ts";
import { enclose, envelopeFlags } from "../replica/envelope.ts";
import type { Route } from "../routing/route.ts";
import { mayStillDeliver } from "./late-delivery.ts";
import { LocalQueues, type QueueItem } from "./local-queue.ts";

const retryIntervalMs = 1000;
/** A hint is the time at which its mutation was made, as a double, and then the mutation. */
const timeBytes = 8;

/** The hints of this shard for one node. */
interface Backlog {
  count: number;
  downSinceMs: number;
  isDraining: boolean;
  /** Every hint made before this timestamp has been dealt with. */
  drainedThrough: number;
}

export class Hints {
  readonly #context: CoordinatorContext;
  readonly #queues: LocalQueues;
  readonly #backlogs = new Map<HostId, Backlog>();
  /** Resolves once the hints of earlier runs have been counted. */
  #loaded = Promise.resolve();
  #isLoaded = false;
  #bytes = 0;
  #retry: Timer | undefined;
  #unsubscribe: (() => void) | undefined;

  constructor(context: CoordinatorContext) {
    this.#context = context;
    this.#queues = new LocalQueues(context, queueIds.hints);
  }

  start(): void {
    const { env, liveness } = this.#context;
    this.#unsubscribe = liveness.subscribe((host, isAlive) => {
      if (isAlive) void this.#drain(host);
      else this.#backlogOf(host).downSinceMs = env.clock.monotonicMs();
    });
    this.#loaded = this.#load().catch((error) =>
      env.log.error("hints", `Cannot read the stored hints: ${messageOf(error)}`),
    );
  }

  stop(): void {
    this.#unsubscribe?.();
    this.#unsubscribe = undefined;
    this.#retry?.cancel();
  }

  /** Resolves with whether the hint is durable. Past the window or the size limit there is none, and only repair helps. */
  async store(host: HostId, mutation: Mutation, madeAtMs: number): Promise<boolean> {
    const backlog = this.#backlogOf(host);
    if (!this.#accepts(host, backlog) || !this.#routeOf(mutation, madeAtMs)) return false;
    const hint = Buffer.concat([Buffer.alloc(timeBytes), viewOf(mutation)]);
    hint.writeDoubleBE(madeAtMs);
    // A sync point from before this hint must not wait for it.
    if (this.#isLoaded && backlog.count <= 0) backlog.drainedThrough = this.#context.timestamps.next();
    this.#count(backlog, 1, hint.length);
    try {
      // The caller may still be using the engine's builders.
      await Promise.resolve();
      await this.#queues.append(host, hint);
      return true;
    } catch (error) {
      this.#context.env.log.debug("hints", `Cannot store a hint for ${host}: ${messageOf(error)}`);
      this.#count(backlog, -1, -hint.length);
      return false;
    }
  }

  /** Whether all hints for these nodes, or for any, that were made before the timestamp have been dealt with. */
  async hasDrained(through: number, hosts?: readonly HostId[]): Promise<boolean> {
    await this.#loaded;
    const backlogs = [...this.#backlogs].filter(([host]) => hosts?.includes(host) ?? true);
    return backlogs.every(([, { count, drainedThrough }]) => count <= 0 || drainedThrough > through);
  }

  #accepts(host: HostId, backlog: Backlog): boolean {
    const { env, settings, liveness, messaging } = this.#context;
    const downMs = liveness.isAlive(host) ? 0 : env.clock.monotonicMs() - backlog.downSinceMs;
    const hasRoom = this.#bytes < (settings.max_hints_size_in_mb * 2 ** 20) / messaging.shardCount;
    return settings.hinted_handoff_enabled && hasRoom && downMs < settings.max_hint_window_in_ms;
  }

  async #load(): Promise<void> {
    for await (const items of this.#queues.pages()) {
      const earlier = items.filter((item) => !this.#queues.isOfThisRun(item));
      for (const { name, value } of earlier) this.#count(this.#backlogOf(name), 1, value.length);
      if (!this.#unsubscribe) return;
    }
    this.#isLoaded = true;
  }

  #count(backlog: Backlog, hints: number, bytes: number): void {
    backlog.count += hints;
    this.#bytes += bytes;
    if (hints > 0) this.#scheduleRetry();
  }

  #scheduleRetry(): void {
    if (!this.#unsubscribe) return;
    this.#retry ??= this.#context.env.clock.after(retryIntervalMs, () => {
      this.#retry = undefined;
      for (const host of this.#backlogs.keys()) void this.#drain(host);
    });
  }

  async #drain(host: HostId): Promise<void> {
    const { env, liveness, timestamps } = this.#context;
    const backlog = this.#backlogOf(host);
    await this.#loaded;
    if (backlog.count <= 0) return;
    this.#scheduleRetry();
    if (backlog.isDraining || !liveness.isAlive(host)) return;
    backlog.isDraining = true;
    const startedAt = timestamps.next();
    try {
      for await (const items of this.#queues.pages(host)) await this.#deliverAll(host, backlog, items);
      backlog.drainedThrough = Math.max(backlog.drainedThrough, startedAt);
    } catch (error) {
      env.log.debug("hints", `Cannot deliver hints to ${host} now: ${messageOf(error)}`);
    }
    backlog.isDraining = false;
  }

  /** Waits for all of them even if one fails, so that the next pass never meets a hint still under way. */
  async #deliverAll(host: HostId, backlog: Backlog, items: readonly QueueItem[]): Promise<void> {
    const deliveries = items.map(async (item) => {
      await this.#deliver(host, item);
      await this.#queues.remove(item);
      this.#count(backlog, -1, -item.value.length);
    });
    await Promise.allSettled(deliveries);
    await Promise.all(deliveries);
  }

  async #deliver(host: HostId, { value }: QueueItem): Promise<void> {
    const { messaging, settings } = this.#context;
    const mutation = spanOf(value.subarray(timeBytes));
    const route = this.#routeOf(mutation, dataViewOf(value).getFloat64(0));
    const replica = route?.replicas.find((address) => address.host === host);
    if (!route || !replica) return;
    const envelope = enclose(mutation, route.placement, envelopeFlags.none);
    await completed<ByteSpan>((done) =>
      messaging.send(replica, verbs.deliverHint, envelope, settings.write_request_timeout_in_ms, done),
    );
  }

  /** Undefined if the mutation must no longer be delivered. */
  #routeOf(mutation: Mutation, madeAtMs: number): Route | undefined {
    const { env, router } = this.#context;
    const route = router.routeAt(mutation, mutationKeyOffset);
    return route && mayStillDeliver(route.placement.table, madeAtMs, env.clock.nowMs()) ? route : undefined;
  }

  #backlogOf(host: HostId): Backlog {
    const downSinceMs = this.#context.env.clock.monotonicMs();
    const backlog = this.#backlogs.get(host) ?? { count: 0, downSinceMs, isDraining: false, drainedThrough: 0 };
    this.#backlogs.set(host, backlog);
    return backlog;
  }
}
