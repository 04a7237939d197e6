/** What a server said to one statement, and how to show it. */
import { toJson } from "../../src/model/types/json/to-json.ts";
import type { WireType } from "../support/raw-protocol/responses.ts";

export type Cell = Buffer | null;

export interface Rows {
  readonly kind: "rows";
  readonly columns: readonly { readonly name: string; readonly type: WireType }[];
  /** Of all pages together. */
  readonly rows: readonly (readonly Cell[])[];
}

export type Answer =
  Rows | { readonly kind: "done" } | { readonly kind: "error"; readonly name: string; readonly message: string };

export interface Exchange {
  /** The statement, with its values written out. */
  readonly text: string;
  readonly messina: Answer;
  readonly cassandra: Answer;
  /** With every column of the table added to the selection. Asked for only when the other two answers differ. */
  readonly cassandraWidened?: Answer;
}

export function showAnswer(answer: Answer): string {
  if (answer.kind === "done") return "done";
  if (answer.kind === "error") return `${answer.name}: ${answer.message}`;
  return `${answer.rows.length} rows of ${answer.columns.map(({ name, type }) => `${name} ${type.kind}`).join(", ")}`;
}

export function showRow({ columns, rows }: Rows, index: number): string {
  return rows[index]?.map((cell, column) => showCell(columns[column].type, cell)).join(" | ") ?? "no such row";
}

/** The bytes are what is compared. JSON only makes them readable, where it can. */
function showCell(type: WireType, cell: Cell): string {
  try {
    return toJson(type, cell) ?? `0x${cell.toHex()}`;
  } catch {
    return `0x${cell.toHex()}`;
  }
}
