/**
 * Reads a tablet's memtables and files apart, in the order of partition, then source, then key. Each source gives a
 * bounded stretch of its entries, and the result ends where the first of those stretches was cut short.
 */
import { copyOf } from "../../model/byte-span.ts";
import { compileProjection } from "../../model/data/projection.ts";
import { type Page, unlimited } from "../../model/data/read.ts";
import { addCommandFlag, commandFields, commandFlags, setCommandField } from "../../model/data/read-command.ts";
import { splitEntries } from "../../model/data/stored/entry.ts";
import { keyInPartition, partitionOf, terminators } from "../../model/data/stored/key.ts";
import type { ReadAdmission } from "../admission/read-admission.ts";
import type { StorageContext } from "../context.ts";
import { endsPage, type MergeSource } from "../engine/engine.ts";
import type { TabletStore } from "./tablet-store.ts";
import { WaitingRead } from "./waiting-read.ts";

/** Of all sources together. Each may go one entry past its share. */
const stretchBytes = 256 << 10;
/** Rows that a tombstone of their own source covers are passed over, but only so many at a time. */
const maxCoveredRows = 10_000;
/** A position starts with a count of rows, which a read of entries has no use for. */
const positionKeyOffset = 4;

/** Keys and entries are in base 64, and tokens in decimal. */
export interface SourcePlace {
  /** `memtable:` and a number, or `sstable:` and a path. */
  readonly source: string;
  readonly key: string;
}

export interface SourceScan {
  readonly storageId: number;
  readonly tabletId: number;
  readonly firstToken: string;
  readonly lastToken: string;
  readonly after: SourcePlace | undefined;
  /** Of each source. */
  readonly maxEntries: number;
  readonly timeoutMs: number;
}

export interface SourceEntries {
  readonly entries: readonly { readonly source: string; readonly entry: string }[];
  /** Undefined at the end of the tokens. */
  readonly next: SourcePlace | undefined;
}

interface Located {
  readonly source: string;
  readonly key: Uint8Array;
}

export async function scanSources(
  context: StorageContext,
  admission: ReadAdmission,
  store: TabletStore,
  scan: SourceScan,
): Promise<SourceEntries> {
  const sources = namedSourcesOf(store);
  const found: (Located & { bytes: Uint8Array })[] = [];
  const cuts: Located[] = [];
  for (const [name, source] of sources) {
    const stretch = { ...scan, source, bytes: Math.ceil(stretchBytes / sources.length), key: resumeKey(name, scan) };
    const page = await readStretch(context, admission, store, stretch);
    for (const { key, bytes } of splitEntries(page.entries)) found.push({ source: name, key, bytes });
    if (page.next) cuts.push({ source: name, key: page.next.subarray(positionKeyOffset) });
  }
  const [cut] = cuts.sort(compare);
  const complete = found.filter((entry) => !cut || compare(entry, cut) <= 0).sort(compare);
  return {
    entries: complete.map(({ source, bytes }) => ({ source, entry: bytes.toBase64() })),
    next: cut && { source: cut.source, key: cut.key.toBase64() },
  };
}

function namedSourcesOf(store: TabletStore): [string, MergeSource][] {
  const [unreadable] = store.fileSet.unreadable;
  if (unreadable) throw unreadable.error;
  return [
    ...store.memtables.map((memtable, index): [string, MergeSource] => [`memtable:${index}`, memtable]),
    ...store.files.map((file): [string, MergeSource] => [`sstable:${file.path}`, file]),
  ];
}

/** In the place's partition, the sources before its own are done and those after it have not begun. */
function resumeKey(source: string, { after }: SourceScan): Uint8Array | undefined {
  if (!after) return undefined;
  const key = Buffer.from(after.key, "base64");
  if (source === after.source) return key;
  return keyInPartition(key, source < after.source ? terminators.pastPartition : terminators.aheadOfPartition);
}

/** The entries of one source keep their order, since sorting is stable. */
function compare(left: Located, right: Located): number {
  const bySource = Number(left.source > right.source) - Number(left.source < right.source);
  return Buffer.compare(partitionOf(left.key), partitionOf(right.key)) || bySource;
}

async function readStretch(
  context: StorageContext,
  admission: ReadAdmission,
  store: TabletStore,
  stretch: SourceScan & { source: MergeSource; bytes: number; key: Uint8Array | undefined },
): Promise<{ entries: Uint8Array; next: Page["next"] }> {
  const { engine } = context;
  const { read } = engine.builders;
  const { table } = store;
  const { source, bytes, key } = stretch;
  read.beginScan(table, compileProjection(table, [], false), BigInt(stretch.firstToken), BigInt(stretch.lastToken));
  const limits = { rows: stretch.maxEntries, rowsPerPartition: unlimited, bytes, tombstones: maxCoveredRows };
  const command = read.finish(limits, 0, key && Buffer.concat([Buffer.alloc(positionKeyOffset), key]));
  addCommandFlag(command, commandFlags.entries | commandFlags.bypassCache);
  setCommandField(command, commandFields.timeoutMs, stretch.timeoutMs);
  const alone = {
    watchers: store.watchers,
    /** A flush or compaction may take the source away while the read waits. */
    get sources() {
      return store.sources.filter((other) => other === source);
    },
  };
  const status = engine.read(alone.sources, command, undefined);
  const page = endsPage(status)
    ? engine.page(status)
    : await new WaitingRead(context, alone, command).finish(admission, status);
  return { entries: copyOf(page), next: page.next };
}
