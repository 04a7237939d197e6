/** Applies one statement's operations on the collections and user types of the row that is being built. */
import type { MutationBuilder } from "../../model/data/builders.ts";
import { assert, invalid } from "../../model/errors.ts";
import { findSorted } from "../../model/find-sorted.ts";
import type { Column } from "../../model/schema/table.ts";
import { comparatorOf } from "../../model/types/compare.ts";
import { unpackList, unpackMap, unpackTuple } from "../../model/types/composites.ts";
import type { ListType } from "../../model/types/cql-type.ts";
import { decodeInt, emptyValue, type Value } from "../../model/types/scalars.ts";
import type { QueryContext } from "../context.ts";
import { evaluate, isUnset } from "../expression/evaluate.ts";
import type { BoundValues } from "../request.ts";
import { type ListEnd, newListIds } from "./list-ids.ts";
import { fieldKey, type Operation } from "./operation.ts";
import type { ListCell, StoredRow } from "./stored-partition.ts";

export class ElementWriter {
  readonly #context: QueryContext;
  readonly #mutation: MutationBuilder;
  readonly #values: BoundValues;
  readonly #stored: StoredRow | undefined;
  /** Each list as the operations so far have left it, which is what the next one counts and searches in. */
  readonly #lists = new Map<Column, ListCell[]>();

  constructor(context: QueryContext, values: BoundValues, stored: StoredRow | undefined) {
    this.#context = context;
    this.#mutation = context.builders.mutation;
    this.#values = values;
    this.#stored = stored;
  }

  apply(operation: Operation): void {
    const { kind, column } = operation;
    if (isUnset(kind === "remove-at" ? operation.key : operation.value, this.#values)) return;
    const value = evaluate(operation.value, this.#values);
    if (kind === "replace") this.#mutation.clearElements(column);
    if (kind === "put") this.#put(column, this.#keyOf(operation), value);
    else if (kind === "set-at" || kind === "remove-at") this.#changeAt(operation, value);
    else if (value === null) return;
    else if (kind === "remove-keys") for (const key of unpackList(value)) this.#put(column, key, null);
    else if (kind === "remove-values") this.#removeValues(column, unpackList(value));
    else this.#add(column, value, kind === "prepend" ? "front" : "back");
  }

  #keyOf({ key, column }: Operation): Uint8Array {
    const bytes = evaluate(key, this.#values);
    if (bytes !== null) return bytes;
    const role = column.type.kind === "list" ? "list index" : column.type.kind === "map" ? "map key" : "set element";
    throw invalid(`Invalid null value for the ${role} of column ${column.name}`);
  }

  #put(column: Column, key: Uint8Array, value: Value): void {
    if (value === null) this.#mutation.deleteElement(column, key);
    else this.#mutation.setElement(column, key, value);
  }

  #add(column: Column, value: Uint8Array, end: ListEnd): void {
    const { kind } = column.type;
    if (kind === "list") this.#extendList(column, unpackList(value), end);
    else if (kind === "set") for (const element of unpackList(value)) this.#put(column, element, emptyValue);
    else if (kind === "map") for (const [key, entry] of unpackMap(value)) this.#put(column, key, entry);
    else {
      assert(kind === "udt", "only collections and user types have elements");
      for (const [index, field] of unpackTuple(value, 0).entries())
        if (field) this.#put(column, fieldKey(index), field);
    }
  }

  #extendList(column: Column, elements: readonly Uint8Array[], end: ListEnd): void {
    const ids = newListIds(this.#context, elements.length, end);
    const added = elements.map((value, index) => ({ key: ids[index] as Uint8Array, value }));
    for (const { key, value } of added) this.#put(column, key, value);
    const cells = this.#list(column);
    this.#lists.set(column, end === "front" ? added.concat(cells) : cells.concat(added));
  }

  #changeAt(operation: Operation, value: Value): void {
    const { kind, column } = operation;
    const indexBytes = this.#keyOf(operation);
    if (indexBytes.length === 0) throw invalid(`Invalid empty value for the list index of column ${column.name}`);
    const index = decodeInt(indexBytes);
    const cells = this.#list(column);
    if (cells.length === 0) {
      const attempt = kind === "set-at" ? "set an element on" : "delete an element from";
      throw invalid(`Attempted to ${attempt} a list which is null`);
    }
    const key = cells[index]?.key;
    if (!key) throw invalid(`List index ${index} out of bound, list has size ${cells.length}`);
    this.#put(column, key, value);
    if (value === null) cells.splice(index, 1);
    else cells[index] = { key, value };
  }

  #removeValues(column: Column, unwanted: Uint8Array[]): void {
    const compare = comparatorOf((column.type as ListType).element);
    unwanted.sort(compare);
    const kept: ListCell[] = [];
    for (const cell of this.#list(column)) {
      if (findSorted(unwanted, (value) => compare(value, cell.value))) this.#put(column, cell.key, null);
      else kept.push(cell);
    }
    this.#lists.set(column, kept);
  }

  #list(column: Column): ListCell[] {
    return this.#lists.getOrInsertComputed(column, () => this.#stored?.listCells(column) ?? []);
  }
}
