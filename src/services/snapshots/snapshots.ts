/** A node's snapshots, for any shard. Shard 0 does the work, one change at a time, so none sees another half done. */
import { whileAlive } from "../../cluster/liveness.ts";
import type { Messaging } from "../../cluster/messaging/messaging.ts";
import { Procedure } from "../../cluster/messaging/procedure.ts";
import { ProcedureSet, type RequestOf } from "../../cluster/messaging/procedure-set.ts";
import { verbs } from "../../cluster/messaging/verbs.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { isFailure, messageOf, storageError } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import { Semaphore } from "../../platform/semaphore.ts";
import type { SnapshotContext } from "./context.ts";
import { findSnapshotDirectories, type SnapshotFilter } from "./directories.ts";
import { listSnapshots, type SnapshotListing } from "./listing.ts";
import { loadSnapshot, loadUpload } from "./load.ts";
import { removeSnapshot, type SnapshotRequest, takePrecaution, takeSnapshot } from "./take.ts";

type Operations = ReturnType<typeof operationsOf>;

const procedures = new ProcedureSet<Operations>(verbs.snapshots);
const precaution = new Procedure<SnapshotRequest, void>(verbs.snapshotBeforeRemoval);

/** For a flush and some links on another node. */
const precautionTimeoutMs = 60_000;

export class Snapshots {
  readonly #context: SnapshotContext;
  readonly #messaging: Messaging;

  constructor(context: SnapshotContext, messaging: Messaging) {
    this.#context = context;
    this.#messaging = messaging;
    if (messaging.self.shard !== 0) return;
    const operations = operationsOf(context);
    procedures.serve(messaging, operations);
    precaution.serve(messaging, operations.takePrecaution);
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

  /** On every live node, under one tag. */
  async beforeRemoval(removal: "drop" | "truncate", tables: readonly Table[]): Promise<void> {
    const { metadata, liveness } = this.#context;
    const request = {
      tag: this.#tagBefore(removal),
      storageIds: tables.map(({ storageId }) => storageId),
      flush: true,
    };
    const hosts = [...metadata.current.nodes.keys()].filter((host) => liveness.isAlive(host));
    try {
      await Promise.all(hosts.map((host) => this.#takePrecautionOn(host, request)));
    } catch (error) {
      throw storageError(
        `Nothing was removed, since the snapshot that auto_snapshot asks for failed: ${messageOf(error)}`,
      );
    }
  }

  /** A node that does not answer counts as down, and a node that is down holds up no change of the schema. */
  async #takePrecautionOn(host: HostId, request: SnapshotRequest): Promise<void> {
    if (host === this.#messaging.self.host) return this.#call("takePrecaution", request);
    const { env, liveness } = this.#context;
    try {
      await whileAlive(
        liveness,
        host,
        precaution.call(this.#messaging, { host, shard: 0 }, request, precautionTimeoutMs),
      );
    } catch (error) {
      if (!isFailure(error, "no-answer")) throw error;
      env.log.warn("snapshots", `Node ${host} may lack the snapshot ${request.tag}: ${error.message}`);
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
