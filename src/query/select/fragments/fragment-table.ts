/** The table that `MUTATION_FRAGMENTS(t)` stands for: the key of `t`, with the source and place of each fragment. */
import { type ColumnDefinition, type ColumnKind, firstColumnId, Table } from "../../../model/schema/table.ts";
import { type CqlType, types } from "../../../model/types/cql-type.ts";

export function fragmentTableOf(stored: Table): Table {
  const keyNames = new Set([...stored.partitionKey, ...stored.clusteringKey].map(({ name }) => name));
  const added = (name: string, type: CqlType, kind: ColumnKind): Omit<ColumnDefinition, "id"> =>
    keyNames.has(name) ? added(`${name}_`, type, kind) : { name, type, kind, descending: false };
  const columns = [
    ...stored.partitionKey,
    added("mutation_source", types.text, "clustering"),
    added("partition_region", types.tinyint, "clustering"),
    ...stored.clusteringKey,
    added("position_weight", types.tinyint, "clustering"),
    added("mutation_fragment_kind", types.text, "regular"),
    added("metadata", types.text, "regular"),
    added("value", types.text, "regular"),
  ].map(({ name, type, kind, descending }, index) => ({ id: firstColumnId + index, name, type, kind, descending }));
  const name = `${stored.name}_$mutation_fragments`;
  return new Table(
    { ...stored.definition, name, columns, droppedColumns: [], compactStorage: false },
    stored.storageId,
  );
}
