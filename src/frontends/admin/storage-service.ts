/** The routes under `/storage_service`: the node's identity, its keyspaces, flush and compaction. */
import { type Context, Hono } from "hono";
import type { Metadata } from "../../model/cluster/metadata.ts";
import { releaseVersion } from "../../query/system-tables/cluster-tables.ts";
import type { AdminNode } from "./admin-node.ts";
import { choice, commaSeparated, flag, parametersOf } from "./parameters.ts";
import { keyspaceNames, storageIdsOf } from "./tables.ts";

export function storageServiceRoutes(node: AdminNode): Hono {
  const tablesOf = (keyspace: string, names: string[]) => storageIdsOf(node.metadata.current, keyspace, names);
  const compact = async (flushFirst: boolean, storageIds?: number[]) => {
    if (flushFirst) await node.flush(storageIds);
    await node.compact(storageIds);
  };
  return new Hono()
    .get("/release_version", (context) => context.json(releaseVersion))
    .get("/scylla_release_version", (context) => context.json(node.version))
    .get("/schema_version", (context) => context.json(node.metadata.current.schemaVersion))
    .get("/cluster_name", (context) => context.json(node.clusterName))
    .get("/hostid/local", (context) => context.json(node.host))
    .get("/keyspaces", (context) => context.json(listKeyspaces(context, node.metadata.current)))
    .post("/flush", async (context) => {
      parametersOf(context, {});
      await node.flush();
      return context.body(null);
    })
    .post("/keyspace_flush/:keyspace", async (context) => {
      const { cf } = parametersOf(context, { cf: commaSeparated });
      await node.flush(tablesOf(context.req.param("keyspace"), cf));
      return context.body(null);
    })
    .post("/compact", async (context) => {
      await compact(parametersOf(context, { flush_memtables: flag(true) }).flush_memtables);
      return context.body(null);
    })
    .post("/keyspace_compaction/:keyspace", async (context) => {
      const { cf, flush_memtables } = parametersOf(context, { cf: commaSeparated, flush_memtables: flag(true) });
      await compact(flush_memtables, tablesOf(context.req.param("keyspace"), cf));
      return context.body(null);
    });
}

function listKeyspaces(context: Context, metadata: Metadata): string[] {
  const { type, replication } = parametersOf(context, {
    type: choice("all", "user", "non_local_strategy"),
    replication: choice("all", "vnodes", "tablets"),
  });
  return keyspaceNames(metadata).filter((name) => {
    // Every system keyspace is local to its node, so the two narrower types are the same.
    const stored = metadata.keyspaces.get(name)?.definition;
    const placement = stored && stored.initialTablets !== null ? "tablets" : "vnodes";
    return (type === "all" || stored) && (replication === "all" || replication === placement);
  });
}
