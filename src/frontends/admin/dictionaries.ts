/** The routes under `/storage_service` that train and try compression dictionaries. */
import { type Context, Hono } from "hono";
import * as z from "zod/mini";
import { invalid } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { AdminNode } from "./admin-node.ts";
import { parametersOf } from "./parameters.ts";
import { storageIdsOf } from "./tables.ts";

export function dictionaryRoutes({ metadata, dictionaries }: AdminNode): Hono {
  const tableOf = (context: Context): Table => {
    const { keyspace, cf } = parametersOf(context, { keyspace: z.optional(z.string()), cf: z.optional(z.string()) });
    if (!keyspace || !cf) throw invalid("The parameters 'keyspace' and 'cf' must name one table");
    const [storageId = 0] = storageIdsOf(metadata.current, keyspace, [cf]);
    const table = metadata.current.placements.get(storageId)?.table;
    if (!table) throw invalid(`${keyspace}.${cf} is computed, and has no files to compress`);
    return table;
  };
  return new Hono()
    .post("/retrain_dict", async (context) => {
      await dictionaries.retrain(tableOf(context));
      return context.body(null);
    })
    .get("/estimate_compression_ratios", async (context) =>
      context.json(await dictionaries.estimate(tableOf(context))),
    );
}
