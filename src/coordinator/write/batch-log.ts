/**
 * Makes a batch over several partitions atomic. Before any part is written, the whole batch is stored on this shard
 * and on another node if there is one. It is removed once every part has met its level; a holder that still has it
 * after twice the write timeout writes all of it again.
 */
import { verbs } from "../../cluster/messaging/verbs.ts";
import { type ByteSpan, copyOf, readLittleUint32, spanOf, viewOf } from "../../model/byte-span.ts";
import { queueIds, wasGivenOut } from "../../model/cluster/internal-tables.ts";
import type { ShardAddress } from "../../model/cluster/tablet-map.ts";
import { completed, deliver } from "../../model/completion.ts";
import type { Mutation } from "../../model/data/builders.ts";
import { storageIdOf } from "../../model/data/mutation.ts";
import { messageOf } from "../../model/errors.ts";
import type { Timer } from "../../platform/env.ts";
import type { Access } from "../coordinator.ts";
import { mayStillDeliver } from "./late-delivery.ts";
import { LocalQueues, type QueueEntry, type QueueItem } from "./local-queue.ts";
import { type WriteContext, written } from "./replicated-write.ts";

const queueName = "batches";
const idBytes = 16;
const maxOtherHolders = 2;
const reviewIntervalMs = 1000;
const noBytes = spanOf(new Uint8Array(0));

export class BatchLog {
  readonly #context: WriteContext;
  readonly #queues: LocalQueues;
  /** The batches stored in this run whose coordinators may still remove them, by id and oldest first. */
  readonly #recent = new Map<string, { readonly entry: Promise<QueueEntry>; readonly dueAtMs: number }>();
  #hasOverdue = true;
  #isReplaying = false;
  #review: Timer | undefined;
  #isRunning = false;

  constructor(context: WriteContext) {
    this.#context = context;
    this.#queues = new LocalQueues(context, queueIds.batchlog);
    context.messaging.serve(verbs.storeBatch, (record, reply) =>
      deliver(
        this.#hold(copyOf(record)).then(() => noBytes),
        reply,
      ),
    );
    context.messaging.serve(verbs.removeBatch, (id, reply) => {
      this.#forget(viewOf(id).toHex());
      reply.succeed(noBytes);
    });
  }

  get isEmpty(): boolean {
    return this.#recent.size === 0 && !this.#hasOverdue && !this.#isReplaying;
  }

  start(): void {
    this.#isRunning = true;
    this.#hasOverdue = this.#context.storage.tabletIdsOf(queueIds.batchlog).length > 0;
    this.#scheduleReview();
  }

  stop(): void {
    this.#isRunning = false;
    this.#review?.cancel();
  }

  /** Resolves once the batch is safe, with the way to remove it. After a failure it may still be replayed. */
  async store(mutations: readonly Mutation[], timeoutMs: number): Promise<() => void> {
    const { env, messaging } = this.#context;
    const id = new Uint8Array(idBytes);
    env.random.fill(id);
    const record = encodeRecord(id, mutations);
    const others = this.#otherHolders();
    const send = (to: ShardAddress, verb: typeof verbs.storeBatch | typeof verbs.removeBatch, bytes: Uint8Array) =>
      completed<ByteSpan>((done) => messaging.send(to, verb, spanOf(bytes), timeoutMs, done));
    const copies = others.map((holder) => send(holder, verbs.storeBatch, record));
    const oneCopy =
      copies.length > 0
        ? Promise.any(copies).catch(({ errors }: AggregateError) => Promise.reject(errors[0]))
        : undefined;
    await Promise.all([this.#hold(record), oneCopy]);
    return () => {
      this.#forget(id.toHex());
      // A removal that is lost costs only a needless replay.
      for (const holder of others) send(holder, verbs.removeBatch, id).catch(() => {});
    };
  }

  /** Live nodes of this datacenter, those of other racks first. */
  #otherHolders(): ShardAddress[] {
    const { env, metadata, liveness, messaging } = this.#context;
    const { nodes } = metadata.current;
    const own = nodes.get(messaging.self.host);
    return [...nodes.values()]
      .filter((node) => node !== own && node.datacenter === own?.datacenter && liveness.isAlive(node.host))
      .map((node) => ({ node, rank: env.random.fraction() + (node.rack === own?.rack ? 1 : 0) }))
      .sort((left, right) => left.rank - right.rank)
      .slice(0, maxOtherHolders)
      .map(({ node }) => ({ host: node.host, shard: messaging.self.shard % node.shardCount }));
  }

  async #hold(record: Uint8Array): Promise<void> {
    const { env, settings } = this.#context;
    const entry = this.#queues.append(queueName, record);
    this.#recent.set(idOf(record), {
      entry,
      dueAtMs: env.clock.monotonicMs() + 2 * settings.write_request_timeout_in_ms,
    });
    this.#scheduleReview();
    await entry;
  }

  #forget(id: string): void {
    const entry = this.#recent.get(id)?.entry;
    this.#recent.delete(id);
    entry?.then((stored) => this.#queues.remove(stored)).catch(() => this.#noteOverdue());
  }

  #noteOverdue(): void {
    this.#hasOverdue = true;
    this.#scheduleReview();
  }

  #scheduleReview(): void {
    if (!this.#isRunning || this.isEmpty) return;
    this.#review ??= this.#context.env.clock.after(reviewIntervalMs, () => {
      void this.#replayOverdue().then(() => {
        this.#review = undefined;
        this.#scheduleReview();
      });
    });
  }

  async #replayOverdue(): Promise<void> {
    const { env } = this.#context;
    for (const [id, { dueAtMs }] of this.#recent) {
      if (dueAtMs > env.clock.monotonicMs()) break;
      this.#recent.delete(id);
      this.#hasOverdue = true;
    }
    if (!this.#hasOverdue) return;
    const failures: unknown[] = [];
    const note = (error: unknown) => void failures.push(error);
    const replayAll = async () => {
      for await (const items of this.#queues.pages(queueName)) {
        if (!this.#isRunning) return;
        await Promise.all(
          items.filter(({ value }) => !this.#recent.has(idOf(value))).map((item) => this.#replay(item).catch(note)),
        );
      }
    };
    // Cleared first, since a removal may fail during the pass.
    this.#hasOverdue = false;
    this.#isReplaying = true;
    await replayAll().catch(note);
    this.#isReplaying = false;
    if (failures.length === 0) return;
    this.#hasOverdue = true;
    env.log.debug("batchlog", `Cannot replay a batch now: ${messageOf(failures[0])}`);
  }

  async #replay(item: QueueItem): Promise<void> {
    const { env, router, metadata } = this.#context;
    const access: Access = {
      consistency: "ANY",
      serialConsistency: "SERIAL",
      timeoutMs: undefined,
      misroutedTo: undefined,
    };
    const replayPart = async (mutation: Mutation) => {
      if (!wasGivenOut(metadata.current, storageIdOf(mutation)))
        throw new Error("its table has not reached this node yet");
      const table = router.placementOf(mutation)?.table;
      if (table && mayStillDeliver(table, item.writtenAtMs, env.clock.nowMs()))
        await written(this.#context, mutation, access, { kind: "BATCH", awaitsAll: true, madeAtMs: item.writtenAtMs });
    };
    await Promise.all(decodeRecord(item.value).map(replayPart));
    await this.#queues.remove(item);
  }
}

/** The batch's id, then each mutation behind its 32-bit length. */
function encodeRecord(id: Uint8Array, mutations: readonly Mutation[]): Uint8Array {
  const lengthOf = ({ length }: Mutation) => new Uint8Array(Uint32Array.of(length).buffer);
  return Buffer.concat([id, ...mutations.flatMap((mutation) => [lengthOf(mutation), viewOf(mutation)])]);
}

function decodeRecord(record: Uint8Array): Mutation[] {
  const mutations: Mutation[] = [];
  for (let at = idBytes; at < record.length; at += 4 + readLittleUint32(record, at)) {
    mutations.push({ bytes: record, start: at + 4, length: readLittleUint32(record, at) });
  }
  return mutations;
}

function idOf(record: Uint8Array): string {
  return record.subarray(0, idBytes).toHex();
}
