/** The routes that take, list, clear and load snapshots. */
import { Hono } from "hono";
import { invalid } from "../../model/errors.ts";
import type { SnapshotListing } from "../../services/snapshots/listing.ts";
import type { AdminNode } from "./admin-node.ts";
import { commaSeparated, flag, optionalText, parametersOf } from "./parameters.ts";
import { keyspaceNames, storageIdsOf } from "./tables.ts";

const selection = { tag: optionalText, kn: commaSeparated, cf: commaSeparated };

export function snapshotRoutes({ metadata, snapshots }: AdminNode): Hono {
  return new Hono()
    .get("/snapshots", async (context) => context.json(groupByTag(await snapshots.list())))
    .get("/snapshots/size/true", async (context) => context.json((await snapshots.list()).ownBytes))
    .post("/snapshots", async (context) => {
      const { tag, kn, cf, sf } = parametersOf(context, { ...selection, sf: flag(false) });
      if (tag === undefined) throw invalid("Parameter 'tag' must name the snapshot");
      if (cf.length > 0 && kn.length !== 1) throw invalid("Parameter 'cf' needs exactly one keyspace in 'kn'");
      const keyspaces = kn.length > 0 ? kn : keyspaceNames(metadata.current);
      const storageIds = keyspaces.flatMap((keyspace) => storageIdsOf(metadata.current, keyspace, cf));
      await snapshots.take({ tag, storageIds, flush: !sf });
      return context.body(null);
    })
    .delete("/snapshots", async (context) => {
      const { tag, kn, cf } = parametersOf(context, selection);
      // As in ScyllaDB, whose tools send an empty tag for all of them.
      await snapshots.clear({ tag: tag || undefined, keyspaces: kn, tables: cf });
      return context.body(null);
    })
    .post("/sstables/:keyspace", async (context) => {
      const { cf, snapshot, load_and_stream } = parametersOf(context, {
        cf: optionalText,
        snapshot: optionalText,
        load_and_stream: flag(false),
        primary_replica_only: flag(false),
      });
      if (cf === undefined) throw invalid("Parameter 'cf' must name the table");
      if (load_and_stream && metadata.current.nodes.size > 1) {
        throw invalid("load_and_stream is not supported in a cluster: load the files on every node");
      }
      const [storageId] = storageIdsOf(metadata.current, context.req.param("keyspace"), [cf]);
      if (storageId === undefined) throw invalid("A system table is computed, and takes no files");
      await snapshots.load(storageId, snapshot);
      return context.body(null);
    });
}

function groupByTag({ snapshots }: SnapshotListing) {
  return Array.from(
    Map.groupBy(snapshots, ({ tag }) => tag),
    ([key, tables]) => ({
      key,
      value: tables.map(({ keyspace, table, totalBytes, ownBytes }) => ({
        ks: keyspace,
        cf: table,
        total: totalBytes,
        live: ownBytes,
      })),
    }),
  );
}
