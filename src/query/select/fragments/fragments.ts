/**
 * Turns stored entries into fragments. A source's part of a partition opens and closes with a fragment whether or not
 * anything is stored there; a partition's tombstone is stored as the bounds at its two ends.
 */
import { clusteringOfRow, type Entry, tombstoneAfter } from "../../../model/data/stored/entry.ts";
import { decodeClustering, keyInPartition, partitionOf, terminators } from "../../../model/data/stored/key.ts";
import type { Table } from "../../../model/schema/table.ts";
import { rowMetadataJson, rowValueJson, tombstoneJson } from "./fragment-json.ts";

export const noDeletion = -(2n ** 63n);

export const regions = { partitionStart: 0, staticRow: 1, clustered: 2, partitionEnd: 3 } as const;

/** All that is needed to go on after a fragment. */
export interface FragmentPlace {
  readonly source: string;
  readonly key: Uint8Array;
  /** The timestamp of the source's tombstone for the whole partition. */
  readonly deletedThrough: bigint;
}

export interface Fragment extends FragmentPlace {
  readonly kind: string;
  readonly region: number;
  readonly clustering?: readonly Uint8Array[];
  /** Before (-1), at (0) or after (1) the clustering values. */
  readonly weight?: number;
  /** Worked out only if selected. */
  readonly metadata?: () => string;
  readonly value?: () => string;
}

export class FragmentMaker {
  readonly #table: Table;
  /** In the partition and source that have had their first fragment and not yet their last. */
  #open: FragmentPlace | undefined;

  constructor(table: Table, after: FragmentPlace | undefined) {
    this.#table = table;
    this.#open = after && (after.key.at(-1) as number) < terminators.partitionEnd ? after : undefined;
  }

  get deletedThrough(): bigint {
    return this.#open?.deletedThrough ?? noDeletion;
  }

  *take(source: string, entry: Entry): Generator<Fragment> {
    const terminator = entry.key.at(-1);
    const open = this.#open;
    if (open?.source !== source || Buffer.compare(partitionOf(open.key), partitionOf(entry.key)) !== 0) {
      yield* this.close();
      yield this.#start(source, entry);
    }
    if (terminator === terminators.partitionEnd) yield* this.close();
    else if (terminator === terminators.row || terminator === terminators.staticRow) yield this.#row(source, entry);
    else if (terminator !== terminators.partitionStart) yield this.#change(source, entry);
  }

  *close(): Generator<Fragment> {
    if (!this.#open) return;
    const { source, key, deletedThrough } = this.#open;
    this.#open = undefined;
    const place = { source, key: keyInPartition(key, terminators.partitionEnd), deletedThrough };
    yield { ...place, kind: "partition end", region: regions.partitionEnd };
  }

  #start(source: string, first: Entry): Fragment {
    const tombstone = first.key.at(-1) === terminators.partitionStart ? tombstoneAfter(first) : undefined;
    const key = keyInPartition(first.key, terminators.partitionStart);
    this.#open = { source, key, deletedThrough: tombstone?.timestamp ?? noDeletion };
    const metadata = () => tombstoneJson(tombstone);
    return { ...this.#open, kind: "partition start", region: regions.partitionStart, metadata };
  }

  #row(source: string, row: Entry): Fragment {
    const table = this.#table;
    const isStatic = row.key.at(-1) === terminators.staticRow;
    return {
      source,
      key: row.key,
      deletedThrough: this.deletedThrough,
      metadata: () => rowMetadataJson(table, row, isStatic),
      value: () => rowValueJson(table, row),
      ...(isStatic
        ? { kind: "static row", region: regions.staticRow }
        : { kind: "clustering row", region: regions.clustered, clustering: clusteringOfRow(table, row), weight: 0 }),
    };
  }

  #change(source: string, bound: Entry): Fragment {
    const { deletedThrough } = this;
    const active = tombstoneAfter(bound);
    return {
      source,
      key: bound.key,
      deletedThrough,
      kind: "range tombstone change",
      region: regions.clustered,
      clustering: decodeClustering(this.#table, bound.key),
      weight: bound.key.at(-1) === terminators.beforePrefix ? -1 : 1,
      // Where a range ends, the partition's own tombstone is active again, and that is no range tombstone.
      metadata: () => tombstoneJson(active && active.timestamp > deletedThrough ? active : undefined),
    };
  }
}
