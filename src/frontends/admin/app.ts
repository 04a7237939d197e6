/** The REST API, at ScyllaDB's paths and in its JSON shapes. Failures become HTTP statuses here and nowhere else. */

import { Hono } from "hono";
import { DatabaseError, messageOf } from "../../model/errors.ts";
import type { Logger } from "../../platform/logger.ts";
import type { AdminNode } from "./admin-node.ts";
import { clusterRoutes } from "./cluster.ts";
import { columnFamilyRoutes } from "./column-family.ts";
import { compactionRoutes } from "./compaction.ts";
import { dictionaryRoutes } from "./dictionaries.ts";
import { snapshotRoutes } from "./snapshots.ts";
import { storageServiceRoutes } from "./storage-service.ts";

export function createAdminApp(node: AdminNode, log: Logger): Hono {
  return new Hono({ strict: false })
    .get("/health", (context) => context.json({ status: node.state() }, node.state() === "serving" ? 200 : 503))
    .route("/storage_service", storageServiceRoutes(node))
    .route("/storage_service", dictionaryRoutes(node))
    .route("/storage_service", snapshotRoutes(node))
    .route("/", compactionRoutes(node))
    .route("/", clusterRoutes(node))
    .route("/column_family", columnFamilyRoutes(node))
    .notFound(({ req }) => failure(404, `There is no route ${req.method} ${req.path}`))
    .onError((error, { req }) => {
      if (error instanceof DatabaseError && error.failure.kind === "invalid") return failure(400, error.message);
      log.error("api", `${req.method} ${req.path} failed: ${messageOf(error)}`);
      return failure(500, messageOf(error));
    });
}

function failure(code: number, message: string): Response {
  return Response.json({ message, code }, { status: code });
}
