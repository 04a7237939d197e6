/** What operators and services do to one shard's files. Tables are named by storage id, and none means all. */

import type { MetadataStore } from "../model/cluster/metadata.ts";
import { invalid } from "../model/errors.ts";
import type { ColumnChange } from "../model/schema/dropped-cells.ts";
import type { Table } from "../model/schema/table.ts";
import type { ReadAdmission } from "./admission/read-admission.ts";
import type { CompactionRecord, Compactor } from "./compaction/compactor.ts";
import { majorPlans, reshapePlans } from "./compaction/planner.ts";
import { scrubQuarantine } from "./compaction/quarantine.ts";
import { type ScrubAction, scrub } from "./compaction/scrub.ts";
import type { StorageContext } from "./context.ts";
import type { Properties } from "./sstable/properties.ts";
import type { SSTable } from "./sstable/sstable.ts";
import { adopt, boundsWithin, type OutsideFile, verifyOutsideFile } from "./tablet/adoption.ts";
import type { FileRole } from "./tablet/manifest.ts";
import { type SourceEntries, type SourceScan, scanSources } from "./tablet/source-scan.ts";
import type { TabletStore } from "./tablet/tablet-store.ts";
import type { TabletStores } from "./tablet/tablet-stores.ts";

type Tables = readonly number[] | undefined;

export interface FileDescription extends FileRole {
  readonly storageId: number;
  readonly tabletId: number;
  readonly path: string;
  readonly bytes: number;
  readonly properties: Properties;
}

export interface LinkedFile extends Omit<OutsideFile, "path"> {
  readonly name: string;
  readonly bytes: number;
}

export class Maintenance {
  readonly #context: StorageContext;
  readonly #metadata: MetadataStore;
  readonly #stores: TabletStores;
  readonly #compactor: Compactor;
  readonly #reads: ReadAdmission;

  constructor(
    context: StorageContext,
    metadata: MetadataStore,
    stores: TabletStores,
    compactor: Compactor,
    reads: ReadAdmission,
  ) {
    this.#context = context;
    this.#metadata = metadata;
    this.#stores = stores;
    this.#compactor = compactor;
    this.#reads = reads;
  }

  get history(): readonly CompactionRecord[] {
    return this.#compactor.history;
  }

  get pendingCompactions(): number {
    return this.#compactor.pendingCount;
  }

  /** Tablet by tablet, so it never needs more spare room than one tablet takes. */
  async compactFully(tables: Tables): Promise<void> {
    for (const store of this.#stores.list(tables)) {
      await this.#compactor.request(store, (files) => majorPlans(files, store.table.options.compaction));
    }
  }

  /** Gives whether there was anything to reshape. */
  async reshape(tables: Tables): Promise<boolean> {
    const hasArrivals = (store: TabletStore) => store.files.some((file) => file.role.offStrategy);
    const stores = this.#stores.list(tables).filter(hasArrivals);
    for (const store of stores) {
      while (hasArrivals(store))
        await this.#compactor.request(store, (files) => reshapePlans(files, store.table.options.compaction));
    }
    return stores.length > 0;
  }

  /** Rewrites the files that hold data of other tablets. */
  cleanUp(tables: Tables): Promise<void> {
    return this.#rewriteEach(tables, (file) => file.isShared);
  }

  /** Rewrites files as they would be written now; with `skipCurrent`, only those that would come out differently. */
  upgrade(tables: Tables, skipCurrent: boolean): Promise<void> {
    const isCurrent = (file: SSTable, table: Table) =>
      Bun.deepEquals(file.properties.compression, this.#context.dictionaries.compressionOf(table));
    return this.#rewriteEach(tables, (file, table) => !skipCurrent || !isCurrent(file, table));
  }

  /** Gives what is wrong with each damaged file. */
  async scrub(tables: Tables, action: ScrubAction): Promise<string[]> {
    const findings: string[] = [];
    for (const store of this.#stores.list(tables)) findings.push(...(await scrub(this.#context, store, action)));
    return findings;
  }

  async scrubQuarantine(tables: Tables, salvage: boolean): Promise<string[]> {
    const findings: string[] = [];
    for (const store of this.#stores.list(tables)) {
      const { tablets } = this.#metadata.current.placements.get(store.table.storageId) ?? {};
      const tablet = tablets?.tablets.find(({ id }) => id === store.tabletId);
      if (tablet) findings.push(...(await scrubQuarantine(this.#context, store, tablet, salvage)));
    }
    return findings;
  }

  /** Until the node restarts. */
  setAutoCompaction(table: Table, enabled: boolean): void {
    this.#compactor.pausedTables[enabled ? "delete" : "add"](table.definition.id);
    this.#compactor.review();
  }

  isAutoCompacting(table: Table): boolean {
    return !this.#compactor.pausedTables.has(table.definition.id);
  }

  hasData(storageId: number): boolean {
    return this.#stores.list([storageId]).some((store) => store.sources.length > 0);
  }

  async scanSources(scan: SourceScan): Promise<SourceEntries> {
    const store = this.#stores.find(scan.storageId, scan.tabletId);
    return store ? scanSources(this.#context, this.#reads, store, scan) : { entries: [], next: undefined };
  }

  describeFiles(tables: Tables): FileDescription[] {
    return this.#stores
      .list(tables)
      .flatMap(({ table: { storageId }, tabletId, files }) =>
        files.map(({ role, path, bytes, properties }) => ({ ...role, storageId, tabletId, path, bytes, properties })),
      );
  }

  /** Hard-links the table's files into a directory that exists. The caller flushes before, and syncs it after. */
  async linkFiles(storageId: number, directory: string, skipUnreadable: boolean): Promise<LinkedFile[]> {
    const linked: LinkedFile[] = [];
    for (const store of this.#stores.list([storageId])) {
      const [unreadable] = store.fileSet.unreadable;
      if (unreadable && !skipUnreadable) throw unreadable.error;
      for (const { name, file } of await store.fileSet.linkInto(directory)) {
        linked.push({
          name,
          bytes: file.bytes,
          firstToken: String(file.firstToken),
          lastToken: String(file.lastToken),
        });
      }
      // A tablet that has closed has no files, and must not pass for an empty one.
      if (store.isClosed) throw invalid("The table was dropped or truncated, or the node stopped, during its snapshot");
    }
    return linked;
  }

  /** Throws if one of the files is damaged or of a newer format. */
  async verifyFiles(files: readonly OutsideFile[]): Promise<void> {
    for (const file of files) await verifyOutsideFile(this.#context, file);
  }

  /** Adds this shard's share of verified files, whose key columns are the table's, to its data. The files stay. */
  async adoptFiles(
    storageId: number,
    files: readonly OutsideFile[],
    columnChanges: readonly ColumnChange[],
  ): Promise<void> {
    const placementNow = () => {
      const placement = this.#metadata.current.placements.get(storageId);
      if (!placement) throw invalid("The table was dropped or truncated while files were being loaded into it");
      return placement;
    };
    for (const tablet of placementNow().tablets.tablets) {
      if (!this.#stores.isOwn(tablet) || !files.some((file) => boundsWithin(tablet, file))) continue;
      const store = this.#stores.obtain(placementNow().table, tablet.id);
      await adopt(this.#context, store, tablet, files, columnChanges);
      this.#compactor.consider(store);
    }
  }

  async #rewriteEach(tables: Tables, wanted: (file: SSTable, table: Table) => boolean): Promise<void> {
    for (const store of this.#stores.list(tables)) {
      await this.#compactor.request(store, (files) =>
        files.filter((file) => wanted(file, store.table)).map((file) => ({ inputs: [file], level: file.role.level })),
      );
    }
  }
}
