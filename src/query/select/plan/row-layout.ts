/** Which of the engine's outputs holds each value that a statement's expressions take from a row. */
import { decodeRows, type Row } from "../../../model/data/page-rows.ts";
import type { Output, Page, Position } from "../../../model/data/read.ts";
import { assert } from "../../../model/errors.ts";
import type { RowReader } from "../../expression/evaluate.ts";
import { type Expression, type RowInput, rowInputsOf } from "../../expression/expression.ts";

export class RowLayout {
  /** Each once, in the order of first use. */
  readonly outputs: Output[] = [];
  readonly #indexesByName = new Map<string, number>();
  readonly #indexes = new Map<RowInput, number>();

  /** With `positions`, each row ends with its position. */
  constructor(expressions: readonly Expression[], positions: boolean) {
    for (const expression of expressions) this.#add(expression);
    if (positions) this.outputs.push({ kind: "position" });
  }

  decode(page: Page): Row[] {
    return decodeRows(page, this.outputs.length);
  }

  positionOf(row: Row): Position {
    return row[this.outputs.length - 1] as Position;
  }

  readerOf(row: Row): RowReader {
    return (input) => {
      const index = this.#indexes.get(input);
      assert(index !== undefined, "the layout has every input of the plan");
      return row[index] ?? null;
    };
  }

  #add(expression: Expression): void {
    for (const input of rowInputsOf(expression)) {
      if (input.kind === "aggregate") this.#add(input.argument);
      else this.#indexes.set(input, this.#indexOf(input.kind === "column" ? "value" : input.kind, input));
    }
  }

  #indexOf(kind: Extract<Output, { column: unknown }>["kind"], { column }: Extract<RowInput, { column: unknown }>) {
    const name = `${kind} ${column.id}`;
    const index = this.#indexesByName.get(name) ?? this.outputs.push({ kind, column }) - 1;
    this.#indexesByName.set(name, index);
    return index;
  }
}
