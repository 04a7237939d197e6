/** The routes that flush, compact, clean up, upgrade and scrub. Each answers when every shard is done. */
import { type Context, Hono } from "hono";
import type { ScrubAction } from "../../storage/compaction/scrub.ts";
import type { AdminNode } from "./admin-node.ts";
import { choice, commaSeparated, flag, parametersOf } from "./parameters.ts";
import { storageIdsOf, storageIdsOfQualified } from "./tables.ts";

/** ScyllaDB's numbers. */
const statuses = { successful: 0, aborted: 1, validationErrors: 3 } as const;

/** Keys are in order in every block that passes its checksum, so there is nothing more for SEGREGATE to do. */
const scrubActions: Readonly<Record<string, ScrubAction>> = {
  ABORT: "report",
  SKIP: "salvage",
  SEGREGATE: "salvage",
  VALIDATE: "quarantine",
};

const cf = commaSeparated;
/** A tombstone always waits for the memtables, whatever `consider_only_existing_data` says. */
const majorParameters = { flush_memtables: flag(true), consider_only_existing_data: flag(false) };

export function compactionRoutes(node: AdminNode): Hono {
  const { maintenance } = node;
  const tablesOf = ({ req }: Context, names: readonly string[]) =>
    storageIdsOf(node.metadata.current, req.param("keyspace") ?? "", names);
  const namedTables = (context: Context) => tablesOf(context, parametersOf(context, { cf }).cf);
  const qualifiedTable = ({ req }: Context) => storageIdsOfQualified(node.metadata.current, req.param("name") ?? "");
  const compact = async (context: Context, flushFirst: boolean, tables?: number[]) => {
    if (flushFirst) await node.flush(tables);
    await node.compact(tables);
    return context.body(null);
  };
  const switchAutoCompaction = async (context: Context, tables: number[]) => {
    await maintenance.onEveryShard("setAutoCompaction", { tables, enabled: context.req.method === "POST" });
    return context.body(null);
  };
  return new Hono()
    .post("/storage_service/flush", async (context) => {
      parametersOf(context, {});
      await node.flush();
      return context.body(null);
    })
    .post("/storage_service/keyspace_flush/:keyspace", async (context) => {
      await node.flush(namedTables(context));
      return context.body(null);
    })
    .post("/storage_service/compact", (context) =>
      compact(context, parametersOf(context, majorParameters).flush_memtables),
    )
    .post("/storage_service/keyspace_compaction/:keyspace", (context) => {
      const given = parametersOf(context, { cf, ...majorParameters });
      return compact(context, given.flush_memtables, tablesOf(context, given.cf));
    })
    .post("/column_family/major_compaction/:name", (context) =>
      compact(context, parametersOf(context, majorParameters).flush_memtables, qualifiedTable(context)),
    )
    .post("/storage_service/cleanup_all", async (context) => {
      parametersOf(context, {});
      await maintenance.onEveryShard("cleanUp", undefined);
      return context.json(statuses.successful);
    })
    .post("/storage_service/keyspace_cleanup/:keyspace", async (context) => {
      await maintenance.onEveryShard("cleanUp", namedTables(context));
      return context.json(statuses.successful);
    })
    .post("/storage_service/keyspace_offstrategy_compaction/:keyspace", async (context) =>
      context.json((await maintenance.onEveryShard("reshape", namedTables(context))).includes(true)),
    )
    .get("/storage_service/keyspace_upgrade_sstables/:keyspace", async (context) => {
      const given = parametersOf(context, { cf, exclude_current_version: flag(false) });
      const tables = tablesOf(context, given.cf);
      await maintenance.onEveryShard("upgrade", { tables, skipCurrent: given.exclude_current_version });
      return context.json(statuses.successful);
    })
    .get("/storage_service/keyspace_scrub/:keyspace", async (context) => context.json(await scrub(node, context)))
    .on(["POST", "DELETE"], "/storage_service/auto_compaction/:keyspace", (context) =>
      switchAutoCompaction(context, namedTables(context)),
    )
    .on(["POST", "DELETE"], "/column_family/autocompaction/:name", (context) => {
      parametersOf(context, {});
      return switchAutoCompaction(context, qualifiedTable(context));
    })
    .get("/column_family/autocompaction/:name", async (context) =>
      context.json(await maintenance.onShard(0, "isAutoCompacting", qualifiedTable(context))),
    )
    .get("/compaction_manager/metrics/pending_tasks", async (context) => {
      const counts = await maintenance.onEveryShard("pendingCompactions", undefined);
      return context.json(counts.reduce((sum, count) => sum + count));
    })
    .get("/compaction_manager/compaction_history", async (context) => context.json(await listHistory(node)));
}

async function scrub({ metadata, maintenance, snapshots }: AdminNode, context: Context): Promise<number> {
  const given = parametersOf(context, {
    cf,
    disable_snapshot: flag(false),
    skip_corrupted: flag(false),
    scrub_mode: choice("ABORT", "SKIP", "SEGREGATE", "VALIDATE"),
    quarantine_mode: choice("INCLUDE", "EXCLUDE", "ONLY"),
  });
  const tables = storageIdsOf(metadata.current, context.req.param("keyspace") ?? "", given.cf);
  const skips = given.skip_corrupted && context.req.query("scrub_mode") === undefined;
  const action = scrubActions[skips ? "SKIP" : given.scrub_mode] as ScrubAction;
  if (!given.disable_snapshot) await snapshots.beforeScrub(tables);
  const quarantined = given.quarantine_mode === "ONLY";
  const findings = (await maintenance.onEveryShard("scrub", { tables, action, quarantined })).flat();
  if (findings.length === 0) return statuses.successful;
  return action === "report" ? statuses.aborted : statuses.validationErrors;
}

async function listHistory({ maintenance }: AdminNode) {
  const records = (await maintenance.onEveryShard("compactionHistory", undefined)).flat();
  return records
    .sort((left, right) => right.finishedAtMs - left.finishedAtMs)
    .map(({ id, keyspace, table, finishedAtMs, bytesIn, bytesOut }) => ({
      id,
      ks: keyspace,
      cf: table,
      compacted_at: finishedAtMs,
      bytes_in: bytesIn,
      bytes_out: bytesOut,
      rows_merged: [],
    }));
}
