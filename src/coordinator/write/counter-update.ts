/**
 * A counter is one cell for each node that has led an update to it, and its value is their sum. The leader adds to
 * its own cell under the partition's lease, so what is stored and replicated is a total, which is safe to apply twice.
 */
import { copyOf, spanOf } from "../../model/byte-span.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import type { Builders, Mutation } from "../../model/data/builders.ts";
import { decodeElements, decodeRows } from "../../model/data/page-rows.ts";
import { compileProjection } from "../../model/data/projection.ts";
import { type Page, type ReadCommand, unlimited } from "../../model/data/read.ts";
import type { Table } from "../../model/schema/table.ts";
import type { CounterIncrement } from "../coordinator.ts";

const oneRow = { rows: 1, rowsPerPartition: unlimited, bytes: unlimited, tombstones: unlimited };

/** The increments of one partition, with those of one counter summed. */
export class CounterUpdate {
  readonly increments: readonly CounterIncrement[];
  readonly #builders: Builders;
  readonly #table: Table;
  readonly #partitionKey: readonly Uint8Array[];
  readonly #nowSeconds: number;

  constructor(
    builders: Builders,
    table: Table,
    partitionKey: readonly Uint8Array[],
    increments: readonly CounterIncrement[],
    nowSeconds: number,
  ) {
    this.#builders = builders;
    this.#table = table;
    this.#partitionKey = partitionKey;
    this.#nowSeconds = nowSeconds;
    // Equal keys may be spelled differently, as 1.0 and 1.00 are, but their reads are the same bytes.
    const byCounter = Map.groupBy(increments, (increment) => this.readOf(increment).bytes.toBase64());
    this.increments = [...byCounter.values()].map((same) => ({
      ...(same[0] as CounterIncrement),
      delta: same.reduce((sum, { delta }) => sum + delta, 0n),
    }));
  }

  /** As one update. The others must be of the same partition. */
  with(others: readonly CounterUpdate[]): CounterUpdate {
    if (others.length === 0) return this;
    const increments = [this, ...others].flatMap((update) => update.increments);
    return new CounterUpdate(this.#builders, this.#table, this.#partitionKey, increments, this.#nowSeconds);
  }

  /** Owns its bytes. */
  readOf(increment: CounterIncrement): ReadCommand {
    const { column } = increment;
    const { read } = this.#builders;
    this.#buildKey(increment);
    read.beginPartition(
      this.#table,
      compileProjection(this.#table, [{ kind: "elements", column }], column.kind === "static"),
      false,
    );
    read.beginSlice("before");
    read.endSlice(column.kind === "static" ? "before" : "after");
    return spanOf(copyOf(read.finish(oneRow, this.#nowSeconds, undefined)));
  }

  /** Owns its bytes. */
  mutationOf(increment: CounterIncrement, current: Page, leader: HostId, leaseTimestamp: number): Mutation {
    const shardId = Buffer.from(leader.replaceAll("-", ""), "hex");
    const own = decodeElements(decodeRows(current, 1)[0]?.[0] ?? null).find(({ key }) => shardId.equals(key));
    const total = Buffer.alloc(8);
    total.writeBigInt64BE(BigInt.asIntN(64, increment.delta + (own ? Buffer.from(own.value).readBigInt64BE() : 0n)));
    // The new total must win even if the clock has been set back since the last one.
    const timestamp = own && own.timestamp >= leaseTimestamp ? own.timestamp + 1n : leaseTimestamp;

    const { mutation } = this.#builders;
    this.#buildKey(increment);
    mutation.begin(this.#table, timestamp, 0, this.#nowSeconds);
    if (increment.column.kind === "static") mutation.beginStaticRow();
    else mutation.beginRow();
    mutation.setElement(increment.column, shardId, total);
    mutation.endRow();
    return spanOf(copyOf(mutation.finish()));
  }

  #buildKey({ column, clusteringKey }: CounterIncrement): void {
    const { key } = this.#builders;
    key.beginPartition(this.#partitionKey.length);
    for (const component of this.#partitionKey) key.addPartitionComponent(component, 0, component.length);
    if (column.kind === "static") return;
    for (const [position, clustering] of this.#table.clusteringKey.entries()) {
      const component = clusteringKey[position];
      if (component) key.addClustering(clustering, component, 0, component.length);
    }
  }
}
