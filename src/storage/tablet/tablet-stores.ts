/** The tablets that one shard holds, kept in step with the metadata. A tablet that was never written has no store. */

import { isStored, storedPlacementOf, wasGivenOut } from "../../model/cluster/internal-tables.ts";
import type { Metadata, MetadataChange, Placement } from "../../model/cluster/metadata.ts";
import type { ShardAddress, Tablet } from "../../model/cluster/tablet-map.ts";
import { messageOf, startupError } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import { Semaphore } from "../../platform/semaphore.ts";
import type { StorageContext } from "../context.ts";
import { listTableDirectories, listTabletDirectories } from "./directories.ts";
import { TabletStore } from "./tablet-store.ts";

const maxConcurrentLoads = 16;

export class TabletStores {
  readonly #context: StorageContext;
  readonly #self: ShardAddress;
  /** By storage id, then by tablet id. */
  readonly #tables = new Map<number, Map<number, TabletStore>>();
  readonly #removals = new Set<Promise<void>>();

  constructor(context: StorageContext, self: ShardAddress) {
    this.#context = context;
    this.#self = self;
  }

  isOwn(tablet: Tablet): boolean {
    return tablet.replicas.some(({ host, shard }) => shard === this.#self.shard && host === this.#self.host);
  }

  /** Of data found on disk: undefined if it was dropped or truncated. A table that never existed means lost metadata. */
  placementOfFound(metadata: Metadata, storageId: number, path: string): Placement | undefined {
    if (wasGivenOut(metadata, storageId)) return storedPlacementOf(metadata, this.#self.host, storageId);
    throw startupError(`${path} holds data of a table that the node's metadata has never known`);
  }

  find(storageId: number, tabletId: number): TabletStore | undefined {
    return this.#tables.get(storageId)?.get(tabletId);
  }

  obtain(table: Table, tabletId: number): TabletStore {
    return this.find(table.storageId, tabletId) ?? this.#create(table, tabletId);
  }

  list(storageIds: Iterable<number> = this.#tables.keys()): TabletStore[] {
    return [...storageIds].flatMap((storageId) => [...(this.#tables.get(storageId)?.values() ?? [])]);
  }

  async load(metadata: Metadata): Promise<void> {
    const { env, settings } = this.#context;
    const loads = new Semaphore(maxConcurrentLoads);
    const loadTable = async (tableDirectory: string) => {
      for (const { path, storageId, tabletId } of await listTabletDirectories(env.disk, tableDirectory)) {
        const placement = this.placementOfFound(metadata, storageId, path);
        const tablet = placement?.tablets.tablets.find(({ id }) => id === tabletId);
        if (placement && tablet && this.isOwn(tablet)) await this.obtain(placement.table, tabletId).fileSet.load();
      }
    };
    const directories = await listTableDirectories(env.disk, settings.dataDirectory);
    await Promise.all(directories.map((directory) => loads.run(() => loadTable(directory))));
  }

  /** `freed` runs when the memory of a dropped or truncated tablet has been given back. */
  follow(current: Metadata, changes: readonly MetadataChange[], freed: () => void): void {
    if (changes.length > 0 && changes.every(({ kind }) => kind === "create-table")) return;
    for (const [storageId, stores] of this.#tables) {
      const isKept = isStored(current, storageId);
      if (!isKept) this.#tables.delete(storageId);
      for (const store of stores.values()) {
        if (isKept) store.table = current.placements.get(storageId)?.table ?? store.table;
        else this.#remove(store, freed);
      }
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.list().map((store) => store.close()), ...this.#removals]);
  }

  #create(table: Table, tabletId: number): TabletStore {
    const store = new TabletStore(this.#context, table, tabletId);
    const stores = this.#tables.get(table.storageId) ?? new Map<number, TabletStore>();
    this.#tables.set(table.storageId, stores.set(tabletId, store));
    return store;
  }

  #remove(store: TabletStore, freed: () => void): void {
    const removal: Promise<void> = store
      .destroy()
      .catch((error) =>
        this.#context.env.log.warn("storage", `Dropped data stays until the next start: ${messageOf(error)}`),
      )
      .finally(() => {
        this.#removals.delete(removal);
        freed();
      });
    this.#removals.add(removal);
  }
}
