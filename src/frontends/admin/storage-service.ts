/** The routes under `/storage_service`: the node's identity and its keyspaces. */
import { type Context, Hono } from "hono";
import type { Metadata } from "../../model/cluster/metadata.ts";
import { releaseVersion } from "../../query/system-tables/cluster-tables.ts";
import type { AdminNode } from "./admin-node.ts";
import { choice, parametersOf } from "./parameters.ts";
import { keyspaceNames } from "./tables.ts";

export function storageServiceRoutes(node: AdminNode): Hono {
  return new Hono()
    .get("/release_version", (context) => context.json(releaseVersion))
    .get("/scylla_release_version", (context) => context.json(node.version))
    .get("/schema_version", (context) => context.json(node.metadata.current.schemaVersion))
    .get("/cluster_name", (context) => context.json(node.clusterName))
    .get("/hostid/local", (context) => context.json(node.host))
    .get("/keyspaces", (context) => context.json(listKeyspaces(context, node.metadata.current)));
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
