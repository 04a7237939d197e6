/**
 * Turns stored entries into fragments. A source's part of a partition opens and closes with a fragment whether or not
 * anything is stored there; a partition's tombstone is stored as the bounds at its two ends.
 */

import { clusteringOfRow, type Entry, type Tombstone, tombstoneAfter } from "../../../model/data/stored/entry.ts";
import {
  decodeClustering,
  keyInPartition,
  partitionOf,
  terminators,
  weightOfBound,
} from "../../../model/data/stored/key.ts";
import type { Table } from "../../../model/schema/table.ts";
import { noTimestamp } from "../../../model/timestamp.ts";
import { rowMetadataJson, rowValueJson, tombstoneJson } from "./fragment-json.ts";

export const regions = { partitionStart: 0, staticRow: 1, clustered: 2, partitionEnd: 3 } as const;

/** All that is needed to go on after a fragment. */
export interface FragmentPlace {
  readonly source: string;
  readonly key: Uint8Array;
  /** The timestamp of the source's tombstone for the whole partition. */
  readonly deletedThrough: bigint;
  /** The range tombstone that is active from here on. */
  readonly range: Tombstone | undefined;
}

/** Where one slice of a query opens, or closes, or both. */
export interface SliceEdge {
  readonly source: string;
  readonly key: Uint8Array;
  readonly opens?: true;
  readonly closes?: true;
}

export interface Fragment extends FragmentPlace {
  readonly kind: string;
  readonly region: number;
  readonly clustering?: readonly Uint8Array[];
  /** Before (-1), at (0) or after (1) the clustering values. */
  readonly weight?: number;
  /** Made for the edge of a slice, and so part of it. */
  readonly isEdge?: true;
  /** Worked out only if selected. */
  readonly metadata?: () => string;
  readonly value?: () => string;
}

export class FragmentMaker {
  readonly #table: Table;
  readonly #edges: readonly SliceEdge[];
  /** The latest place, while its partition and source have had their first fragment and not yet their last. */
  #open: FragmentPlace | undefined;

  constructor(table: Table, edges: readonly SliceEdge[], after: FragmentPlace | undefined) {
    this.#table = table;
    this.#edges = edges;
    this.#open = after && (after.key.at(-1) as number) < terminators.partitionEnd ? after : undefined;
  }

  *take(source: string, entry: Entry): Generator<Fragment> {
    const { key } = entry;
    const terminator = key.at(-1);
    if (this.#open?.source !== source || Buffer.compare(partitionOf(this.#open.key), partitionOf(key)) !== 0) {
      yield* this.close();
      yield this.#start(source, entry);
    }
    yield* this.passTo(key);
    if (terminator === terminators.partitionEnd) yield* this.close();
    else if (terminator === terminators.row || terminator === terminators.staticRow) yield this.#row(entry);
    else if (terminator !== terminators.partitionStart) yield* this.#crossBound(entry);
  }

  /** Cuts the active range tombstone at the edges that lie before the key. */
  *passTo(key: Uint8Array): Generator<Fragment> {
    if (!this.#open?.range) return;
    const { source, key: from, range } = this.#open;
    for (const edge of this.#edges) {
      const isBetween = Buffer.compare(from, edge.key) < 0 && Buffer.compare(edge.key, key) < 0;
      if (edge.source === source && isBetween) yield* this.#cut(edge, range, range);
    }
  }

  *close(): Generator<Fragment> {
    if (!this.#open) return;
    const place = this.#moveTo(keyInPartition(this.#open.key, terminators.partitionEnd));
    this.#open = undefined;
    yield { ...place, kind: "partition end", region: regions.partitionEnd };
  }

  /** For a key at or after the last one taken, in the same partition and source. */
  placeAt(source: string, key: Uint8Array): FragmentPlace {
    return { deletedThrough: noTimestamp, range: undefined, ...this.#open, source, key };
  }

  #moveTo(key: Uint8Array, change: Partial<FragmentPlace> = {}): FragmentPlace {
    this.#open = { ...(this.#open as FragmentPlace), ...change, key };
    return this.#open;
  }

  #start(source: string, first: Entry): Fragment {
    const tombstone = first.key.at(-1) === terminators.partitionStart ? tombstoneAfter(first) : undefined;
    const key = keyInPartition(first.key, terminators.partitionStart);
    this.#open = { source, key, deletedThrough: tombstone?.timestamp ?? noTimestamp, range: undefined };
    const metadata = () => tombstoneJson(tombstone);
    return { ...this.#open, kind: "partition start", region: regions.partitionStart, metadata };
  }

  #row(row: Entry): Fragment {
    const table = this.#table;
    const isStatic = row.key.at(-1) === terminators.staticRow;
    return {
      ...this.#moveTo(row.key),
      metadata: () => rowMetadataJson(table, row, isStatic),
      value: () => rowValueJson(table, row),
      ...(isStatic
        ? { kind: "static row", region: regions.staticRow }
        : { kind: "clustering row", region: regions.clustered, clustering: clusteringOfRow(table, row), weight: 0 }),
    };
  }

  *#crossBound(bound: Entry): Generator<Fragment> {
    const { source, deletedThrough, range: before } = this.#open as FragmentPlace;
    const active = tombstoneAfter(bound);
    // Where a range ends, the partition's own tombstone is active again, and that is no range tombstone.
    const after = active && active.timestamp > deletedThrough ? active : undefined;
    const edge = this.#edges.find((edge) => edge.source === source && Buffer.compare(edge.key, bound.key) === 0);
    if (edge) yield* this.#cut(edge, before, after);
    else yield this.#change(this.#moveTo(bound.key, { range: after }), after);
  }

  *#cut(edge: SliceEdge, before: Tombstone | undefined, after: Tombstone | undefined): Generator<Fragment> {
    const place = this.#moveTo(edge.key, { range: after });
    const opened = edge.opens && after;
    if (opened || (edge.closes && before)) yield { ...this.#change(place, opened), isEdge: true };
  }

  #change(place: FragmentPlace, shown: Tombstone | undefined): Fragment {
    return {
      ...place,
      kind: "range tombstone change",
      region: regions.clustered,
      clustering: decodeClustering(this.#table, place.key),
      weight: weightOfBound(place.key),
      metadata: () => tombstoneJson(shown),
    };
  }
}
