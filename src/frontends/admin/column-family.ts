/** The routes under `/column_family`, which is the API's word for a table. */
import { Hono } from "hono";
import type { AdminNode } from "./admin-node.ts";
import { keyspaceNames, tableNames } from "./tables.ts";

export function columnFamilyRoutes({ metadata }: AdminNode): Hono {
  const tables = () =>
    keyspaceNames(metadata.current).flatMap((ks) =>
      tableNames(metadata.current, ks).map((cf) => ({ ks, cf, type: "ColumnFamilies" })),
    );
  return new Hono()
    .get("/", (context) => context.json(tables()))
    .get("/name", (context) => context.json(tables().map(({ ks, cf }) => `${ks}:${cf}`)))
    .get("/name/keyspace", (context) => context.json(keyspaceNames(metadata.current)));
}
