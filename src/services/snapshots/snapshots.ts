/** A node's snapshots, for any shard. Shard 0 does the work, one change at a time, so none sees another half done. */
import type { Messaging } from "../../cluster/messaging/messaging.ts";
import { ProcedureSet, type RequestOf } from "../../cluster/messaging/procedure-set.ts";
import { verbs } from "../../cluster/messaging/verbs.ts";
import { messageOf, storageError } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import { Semaphore } from "../../platform/semaphore.ts";
import type { SnapshotContext } from "./context.ts";
import { findSnapshotDirectories, type SnapshotFilter } from "./directories.ts";
import { listSnapshots, type SnapshotListing } from "./listing.ts";
import { loadSnapshot, loadUpload } from "./load.ts";
import { removeSnapshot, type SnapshotRequest, takePrecaution, takeSnapshot } from "./take.ts";

type Operations = ReturnType<typeof operationsOf>;

const procedures = new ProcedureSet<Operations>(verbs.snapshots);

export class Snapshots {
  readonly #context: SnapshotContext;
  readonly #messaging: Messaging;

  constructor(context: SnapshotContext, messaging: Messaging) {
    this.#context = context;
    this.#messaging = messaging;
    if (messaging.self.shard === 0) procedures.serve(messaging, operationsOf(context));
  }

  take(request: SnapshotRequest): Promise<void> {
    return this.#call("take", request);
  }

  list(): Promise<SnapshotListing> {
    return this.#call("list", undefined);
  }

  clear(filter: SnapshotFilter): Promise<void> {
    return this.#call("clear", filter);
  }

  /** Without a tag, from the table's `upload` directory. */
  load(storageId: number, tag: string | undefined): Promise<void> {
    return this.#call("load", { storageId, tag });
  }

  /** Scrub changes only files, and must work when the disk has no room for a flush. */
  beforeScrub(storageIds: readonly number[]): Promise<void> {
    return this.#call("takePrecaution", { tag: this.#tagBefore("scrub"), storageIds, flush: false });
  }

  /** The request means the same on every node, so that all which hold the tables can be sent it. */
  async beforeRemoval(removal: "drop" | "truncate", tables: readonly Table[]): Promise<void> {
    const storageIds = tables.map(({ storageId }) => storageId);
    try {
      await this.#call("takePrecaution", { tag: this.#tagBefore(removal), storageIds, flush: true });
    } catch (error) {
      throw storageError(
        `Nothing was removed, since the snapshot that auto_snapshot asks for failed: ${messageOf(error)}`,
      );
    }
  }

  #tagBefore(change: string): string {
    return `pre-${change}-${this.#context.env.clock.nowMs()}`;
  }

  #call<Name extends keyof Operations>(name: Name, request: RequestOf<Operations[Name]>) {
    return procedures.call(this.#messaging, { host: this.#messaging.self.host, shard: 0 }, name, request);
  }
}

function operationsOf(context: SnapshotContext) {
  const { env, dataDirectory, maintenance } = context;
  const turns = new Semaphore(1);
  return {
    list: () => listSnapshots(context),
    take: (request: SnapshotRequest) => turns.run(() => takeSnapshot(context, request)),
    /** Tables without data cost one message a shard, and neither a turn nor the disk. */
    async takePrecaution(request: SnapshotRequest) {
      const storageIds = (await maintenance.onEveryShard("tablesWithData", request.storageIds)).flat();
      if (storageIds.length > 0) await turns.run(() => takePrecaution(context, { ...request, storageIds }));
    },
    clear: (filter: SnapshotFilter) =>
      turns.run(async () => {
        for (const { path } of await findSnapshotDirectories(env.disk, dataDirectory, filter)) {
          await removeSnapshot(context, path);
        }
      }),
    load: ({ storageId, tag }: { storageId: number; tag: string | undefined }) =>
      turns.run(() => (tag === undefined ? loadUpload(context, storageId) : loadSnapshot(context, storageId, tag))),
  };
}
