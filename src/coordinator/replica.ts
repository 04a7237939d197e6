/** The replica's side of the data verbs: finds the tablet that a request is for, and hands it to storage. */
import type { Messaging } from "../cluster/messaging/messaging.ts";
import { verbs } from "../cluster/messaging/verbs.ts";
import { type ByteSpan, copyOf, spanOf } from "../model/byte-span.ts";
import type { MetadataStore, Placement } from "../model/cluster/metadata.ts";
import { type Completion, completed, deliver } from "../model/completion.ts";
import type { Mutation } from "../model/data/builders.ts";
import { mutationKeyOffset, storageIdOf } from "../model/data/mutation.ts";
import { emptyPage, type Page, type ReadCommand } from "../model/data/read.ts";
import { commandKeyOffset } from "../model/data/read-command.ts";
import { noAnswer } from "../model/errors.ts";
import type { Clock } from "../platform/env.ts";
import type { Storage } from "../storage/storage.ts";
import { decodeUnlock, lockPartition } from "./lease-messages.ts";
import { PageEncoder } from "./page-codec.ts";
import { PartitionLeases } from "./partition-leases.ts";
import { tabletAt } from "./router.ts";
import type { Timestamps } from "./timestamps.ts";

const noBytes = spanOf(new Uint8Array(0));

export class Replica {
  readonly #clock: Clock;
  readonly #metadata: MetadataStore;
  readonly #storage: Storage;
  readonly #leases: PartitionLeases;
  readonly #writeTimeoutMs: () => number;
  readonly #pages = new PageEncoder();

  constructor(
    clock: Clock,
    metadata: MetadataStore,
    storage: Storage,
    timestamps: Timestamps,
    writeTimeoutMs: () => number,
  ) {
    this.#writeTimeoutMs = writeTimeoutMs;
    this.#clock = clock;
    this.#metadata = metadata;
    this.#storage = storage;
    this.#leases = new PartitionLeases(clock, timestamps);
  }

  serve(messaging: Messaging): void {
    messaging.serve(verbs.write, (mutation, reply) => this.#write(mutation, false, new EmptyReply(reply)));
    messaging.serve(verbs.read, (command, reply) => this.#read(command, new PageReply(reply, this.#pages)));
    messaging.serve(verbs.unlockPartition, (message, reply) => deliver(this.#unlock(message), new EmptyReply(reply)));
    lockPartition.serve(messaging, ({ partition, waitMs }) => this.#lock(partition, waitMs));
  }

  #write(mutation: Mutation, sync: boolean, done: Completion<void>): void {
    const placement = this.#placementOf(mutation);
    if (placement)
      this.#storage.write(
        placement.table,
        tabletAt(placement, mutation, mutationKeyOffset).id,
        mutation,
        sync,
        this.#writeTimeoutMs(),
        done,
      );
    else if (this.#isAhead(mutation))
      this.#retryWithNewMetadata(mutation, done, (kept) => this.#write(kept, sync, done));
    // A write that was overtaken by DROP or TRUNCATE counts as having come just before it.
    else done.succeed();
  }

  /** A table that this shard does not know, yet or any more, has no rows here. */
  #read(command: ReadCommand, done: Completion<Page>): void {
    const placement = this.#placementOf(command);
    if (placement)
      this.#storage.read(storageIdOf(command), tabletAt(placement, command, commandKeyOffset).id, command, done);
    else done.succeed(emptyPage);
  }

  async #lock(partition: string, waitMs: number): Promise<number | null> {
    const deadlineMs = this.#clock.monotonicMs() + waitMs;
    const timestamp = await this.#leases.acquire(partition);
    if (this.#clock.monotonicMs() <= deadlineMs) return timestamp;
    this.#leases.release(partition, timestamp);
    return null;
  }

  /** The next holder comes only after the sync, so it never acts on a write that a crash could take back. */
  async #unlock(message: ByteSpan): Promise<void> {
    const { lease, mutation } = decodeUnlock(message);
    if (!this.#leases.pin(lease.partition, lease.timestamp)) throw noAnswer("the partition's lease ran out");
    try {
      if (mutation) await completed<void>((done) => this.#write(mutation, true, done));
    } finally {
      this.#leases.release(lease.partition, lease.timestamp);
    }
  }

  #placementOf(request: ByteSpan): Placement | undefined {
    return this.#metadata.current.placements.get(storageIdOf(request));
  }

  /** Whether the sender has seen a table that is still on its way to this shard. */
  #isAhead(request: ByteSpan): boolean {
    return storageIdOf(request) >= this.#metadata.current.nextStorageId;
  }

  #retryWithNewMetadata(request: ByteSpan, done: Completion<void>, retry: (kept: ByteSpan) => void): void {
    const kept = spanOf(copyOf(request));
    const changed = new Promise<void>((resolve) => {
      const unsubscribe = this.#metadata.subscribe(() => {
        unsubscribe();
        resolve();
      });
    });
    changed.then(() => retry(kept)).catch((error) => done.fail(error));
  }
}

class EmptyReply implements Completion<void> {
  readonly #reply: Completion<ByteSpan>;

  constructor(reply: Completion<ByteSpan>) {
    this.#reply = reply;
  }

  succeed(): void {
    this.#reply.succeed(noBytes);
  }

  fail(error: unknown): void {
    this.#reply.fail(error);
  }
}

class PageReply implements Completion<Page> {
  readonly #reply: Completion<ByteSpan>;
  readonly #encoder: PageEncoder;

  constructor(reply: Completion<ByteSpan>, encoder: PageEncoder) {
    this.#reply = reply;
    this.#encoder = encoder;
  }

  succeed(page: Page): void {
    this.#reply.succeed(this.#encoder.encode(page));
  }

  fail(error: unknown): void {
    this.#reply.fail(error);
  }
}
