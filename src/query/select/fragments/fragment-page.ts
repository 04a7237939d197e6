/** Does for fragments what the engine does for rows: picks those in the slices, counts them, and writes their outputs. */
import { spanOf } from "../../../model/byte-span.ts";
import type { Side } from "../../../model/data/builders.ts";
import type { Output, Page, ReadLimits } from "../../../model/data/read.ts";
import { decodePartitionKey, partitionOf, tokenOfKey } from "../../../model/data/stored/key.ts";
import type { Column, Table } from "../../../model/schema/table.ts";
import { comparatorOf } from "../../../model/types/compare.ts";
import { packTuple } from "../../../model/types/composites.ts";
import { encodeBigint, encodeText, type Value } from "../../../model/types/scalars.ts";
import { encodePosition, placeAfterPartition } from "./fragment-position.ts";
import type { Fragment, FragmentPlace } from "./fragments.ts";

export interface Bound {
  readonly prefix: readonly Uint8Array[];
  readonly side: Side;
}

export interface FragmentSelection {
  /** The one of `fragmentTableOf`. */
  readonly table: Table;
  readonly outputs: readonly Output[];
  readonly limits: ReadLimits;
  /** Undefined for a scan. */
  readonly partition:
    | { readonly key: readonly Uint8Array[]; readonly slices: readonly { start: Bound; end: Bound }[] }
    | undefined;
}

export class FragmentPage {
  readonly #selection: FragmentSelection;
  readonly #rows: Uint8Array[] = [];
  #length = 0;
  #partition: Uint8Array | undefined;
  #rowsInPartition = 0;

  constructor(selection: FragmentSelection, resumed?: { place: FragmentPlace; rowsInPartition: number }) {
    this.#selection = selection;
    if (!resumed) return;
    this.#enter(resumed.place);
    this.#rowsInPartition = resumed.rowsInPartition;
  }

  get isFull(): boolean {
    const { rows, bytes } = this.#selection.limits;
    return this.#rows.length >= rows || this.#length >= bytes;
  }

  add(fragment: Fragment): void {
    this.#enter(fragment);
    if (this.#isPartitionFull) return;
    const partitionKey = decodePartitionKey(this.#selection.table, fragment.key);
    const clustering = this.#clusteringOf(fragment);
    if (!fragment.isEdge && !this.#selects(partitionKey, clustering, fragment.weight)) return;
    this.#rowsInPartition++;
    const row = packTuple(
      this.#selection.outputs.map((output) => {
        if (output.kind === "position") return encodePosition(fragment, this.#rowsInPartition);
        if (output.kind === "token") return encodeBigint(tokenOfKey(fragment.key));
        if (output.kind !== "value") return null;
        const { kind, position } = output.column;
        if (kind === "regular") return this.#regularValue(output.column, fragment);
        return (kind === "partition_key" ? partitionKey : clustering)[position] ?? null;
      }),
    );
    this.#rows.push(row);
    this.#length += row.length;
  }

  finish(next: FragmentPlace | undefined): Page {
    if (next) this.#enter(next);
    const place = next && this.#isPartitionFull ? placeAfterPartition(next.key) : next;
    return {
      ...spanOf(Buffer.concat(this.#rows)),
      rowCount: this.#rows.length,
      tombstoneCount: 0,
      digest: 0,
      next: place && encodePosition(place, this.#rowsInPartition),
    };
  }

  get #isPartitionFull(): boolean {
    return this.#rowsInPartition >= this.#selection.limits.rowsPerPartition;
  }

  #enter({ key }: FragmentPlace): void {
    const partition = partitionOf(key);
    if (this.#partition && Buffer.compare(this.#partition, partition) === 0) return;
    this.#partition = partition;
    this.#rowsInPartition = 0;
  }

  #clusteringOf({ source, region, clustering = [], weight }: Fragment): Value[] {
    const stored = this.#selection.table.clusteringKey.slice(2, -1).map((_, index) => clustering[index] ?? null);
    return [encodeText(source), Uint8Array.of(region), ...stored, weight === undefined ? null : Uint8Array.of(weight)];
  }

  /** By id, since a column is renamed where a key column has its name. */
  #regularValue(column: Column, { kind, metadata, value }: Fragment): Value {
    const texts = [() => kind, metadata, value];
    const index = this.#selection.table.definition.columns.slice(-texts.length).findIndex(({ id }) => id === column.id);
    const text = texts[index]?.();
    return text === undefined ? null : encodeText(text);
  }

  #selects(partitionKey: readonly Uint8Array[], clustering: readonly Value[], weight = -1): boolean {
    const { partition, table } = this.#selection;
    if (!partition) return true;
    // Another partition may have the same token.
    if (partition.key.some((value, index) => Buffer.compare(value, partitionKey[index] as Uint8Array))) return false;
    const isPast = ({ prefix, side }: Bound) => {
      for (const [index, bound] of prefix.entries()) {
        const { type, descending } = table.clusteringKey[index] as Column;
        const value = clustering[index];
        // A fragment with a shorter key lies before or after all that share it.
        const order = value ? comparatorOf(type)(value, bound) * (descending ? -1 : 1) : weight || -1;
        if (order !== 0) return order > 0;
      }
      return side === "before";
    };
    return partition.slices.some(({ start, end }) => isPast(start) && !isPast(end));
  }
}
