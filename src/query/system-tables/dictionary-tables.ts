/** `system.dicts`: the current compression dictionary of each table that has one. */
import { types } from "../../model/types/cql-type.ts";
import type { QueryContext } from "../context.ts";
import type { VirtualRow, VirtualTableSpec } from "./virtual-table.ts";

const { blob, text, timestamp, uuid } = types;

export const dictionaryTables: readonly VirtualTableSpec[] = [
  {
    name: "dicts",
    comment: "The compression dictionary that new files of each table take",
    partitionKey: { name: text },
    columns: { timestamp, origin: uuid, data: blob, dict_id: text, keyspace_name: text, table_name: text },
    rows: dictionaryRows,
  },
];

function* dictionaryRows({ metadata: { current } }: QueryContext): Iterable<VirtualRow> {
  for (const { table } of current.placements.values()) {
    const dictionary = current.dictionaries.get(table.definition.id);
    if (!dictionary) continue;
    yield {
      name: `sstables/${table.definition.id}`,
      timestamp: dictionary.trainedAtMs,
      origin: dictionary.origin,
      data: Uint8Array.fromBase64(dictionary.data),
      dict_id: dictionary.id,
      keyspace_name: table.keyspace,
      table_name: table.name,
    };
  }
}
