/**
 * Named, durable queues in one of the node's own tables. A queue is a partition and an item a row, so they get the
 * commit log's group commit and need no files of their own. A shard appends only to its own tablet, and after a change
 * of shard count also drains those that it has inherited.
 */
import { copyOf, spanOf } from "../../model/byte-span.ts";
import { storedPlacementOf } from "../../model/cluster/internal-tables.ts";
import type { Placement } from "../../model/cluster/metadata.ts";
import type { Tablet } from "../../model/cluster/tablet-map.ts";
import { completed } from "../../model/completion.ts";
import { decodeRows } from "../../model/data/page-rows.ts";
import { compileProjection } from "../../model/data/projection.ts";
import { keepPage, type Page, type Position, unlimited } from "../../model/data/read.ts";
import { commandFields, setCommandField } from "../../model/data/read-command.ts";
import type { Column } from "../../model/schema/table.ts";
import { type CoordinatorContext, nowSecondsOf } from "../context.ts";

const pageLimits = { rows: 128, rowsPerPartition: unlimited, bytes: 1 << 20, tombstones: 10_000 };
const readTimeoutMs = 60_000;
/** Follows the name in a partition key, and is chosen so that the token falls in the shard's tablet. */
const nonceBytes = 4;

interface Partition {
  readonly tablet: Tablet;
  readonly key: Uint8Array;
}

export interface QueueEntry {
  readonly partition: Partition;
  /** The timestamp, big-endian, and bytes drawn once a run, for the clock may have been set back since the last. */
  readonly id: Buffer;
}

export interface QueueItem extends QueueEntry {
  readonly name: string;
  readonly writtenAtMs: number;
  readonly value: Uint8Array;
}

export class LocalQueues {
  readonly #context: CoordinatorContext;
  readonly #storageId: number;
  readonly #partitions = new Map<string, Partition>();
  readonly #runTag = Buffer.alloc(4);
  #placementOnceUsed: Placement | undefined;

  constructor(context: CoordinatorContext, storageId: number) {
    this.#context = context;
    this.#storageId = storageId;
    context.env.random.fill(this.#runTag);
  }

  get #placement(): Placement {
    const { metadata, messaging } = this.#context;
    this.#placementOnceUsed ??= storedPlacementOf(metadata.current, messaging.self.host, this.#storageId) as Placement;
    return this.#placementOnceUsed;
  }

  /** Resolves when the item is as durable as a plain write. */
  async append(name: string, value: Uint8Array): Promise<QueueEntry> {
    const { engine, timestamps } = this.#context;
    const id = Buffer.alloc(12);
    id.writeBigUInt64BE(BigInt(timestamps.next()));
    id.set(this.#runTag, 8);
    const entry = { partition: this.#partitionOf(name), id };
    const column = this.#placement.table.regularColumns[0] as Column;
    await this.#writeRow(entry, () => engine.builders.mutation.setCell(column, value, 0, value.length));
    return entry;
  }

  isOfThisRun({ id }: QueueEntry): boolean {
    return this.#runTag.equals(id.subarray(8));
  }

  remove(entry: QueueEntry): Promise<void> {
    return this.#writeRow(entry, () => this.#context.engine.builders.mutation.deleteRow());
  }

  /** The items of one queue or of all, a page at a time and each partition's oldest first. */
  async *pages(name?: string): AsyncGenerator<QueueItem[]> {
    for (const tabletId of this.#context.storage.tabletIdsOf(this.#storageId)) {
      const tablet = this.#placement.tablets.tablets[tabletId] as Tablet;
      const key = name === undefined ? undefined : this.#keyIn(tablet, name);
      for (let page = await this.#read(tablet, key, undefined); ; page = await this.#read(tablet, key, page.next)) {
        yield decodeRows(page, 3).map((row) => itemOf(tablet, row as [Uint8Array, Uint8Array, Uint8Array]));
        if (!page.next) break;
      }
    }
  }

  /** A deletion carries the item's own timestamp, and so covers that item alone whatever the clock does. */
  #writeRow({ partition, id }: QueueEntry, fill: () => void): Promise<void> {
    const { engine, storage, settings } = this.#context;
    const { key, mutation } = engine.builders;
    const { table } = this.#placement;
    this.#setKey(partition.key);
    key.addClustering(table.clusteringKey[0] as Column, id, 0, id.length);
    mutation.begin(table, id.readBigUInt64BE(), 0, nowSecondsOf(this.#context));
    mutation.beginRow();
    fill();
    mutation.endRow();
    return completed((done) =>
      storage.write(table, partition.tablet.id, mutation.finish(), false, settings.write_request_timeout_in_ms, done),
    );
  }

  #read(tablet: Tablet, key: Uint8Array | undefined, after: Position | undefined): Promise<Page> {
    const { engine, storage } = this.#context;
    const { read } = engine.builders;
    const { table } = this.#placement;
    const projection = compileProjection(
      table,
      table.columns.map((column) => ({ kind: "value", column })),
      false,
    );
    if (key) {
      this.#setKey(key);
      read.beginPartition(table, projection, false);
    } else read.beginScan(table, projection, tablet.firstToken, tablet.lastToken);
    const command = spanOf(copyOf(read.finish(pageLimits, nowSecondsOf(this.#context), after)));
    setCommandField(command, commandFields.timeoutMs, readTimeoutMs);
    return completed((done) => storage.read(this.#storageId, tablet.id, command, done), keepPage);
  }

  #partitionOf(name: string): Partition {
    const tablet = this.#placement.tablets.tablets[this.#context.messaging.self.shard] as Tablet;
    const partition = this.#partitions.get(name) ?? { tablet, key: this.#keyIn(tablet, name) };
    this.#partitions.set(name, partition);
    return partition;
  }

  #keyIn(tablet: Tablet, name: string): Uint8Array {
    const key = Buffer.concat([Buffer.from(name), Buffer.alloc(nonceBytes)]);
    for (let nonce = 0; ; nonce++) {
      key.writeUInt32BE(nonce, key.length - nonceBytes);
      this.#setKey(key);
      const token = this.#context.engine.builders.key.token();
      if (token >= tablet.firstToken && token <= tablet.lastToken) return key;
    }
  }

  #setKey(bytes: Uint8Array): void {
    const { key } = this.#context.engine.builders;
    key.beginPartition(1);
    key.addPartitionComponent(bytes, 0, bytes.length);
  }
}

function itemOf(tablet: Tablet, [key, idBytes, value]: [Uint8Array, Uint8Array, Uint8Array]): QueueItem {
  const id = Buffer.from(idBytes);
  const name = Buffer.from(key.subarray(0, -nonceBytes)).toString();
  return { partition: { tablet, key }, id, name, value, writtenAtMs: Number(id.readBigUInt64BE()) / 1000 };
}
