/** What UPDATE does to a column, and what DELETE takes from one. */

import { quoteString } from "../../../src/model/identifier.ts";
import { type CqlType, isMultiCell } from "../../../src/model/types/cql-type.ts";
import type { Dice } from "./dice.ts";
import { type Column, valueFor } from "./schema.ts";
import { bindable, json, randomValue } from "./values.ts";

export function newValue(dice: Dice, column: Column): string {
  return dice.choose(
    [20, () => valueFor(dice, column)],
    [2, () => bindable(column.type, "null")],
    [1, () => `fromJson(${quoteString(json(dice, column.type))})`],
  );
}

export function assignment(dice: Dice, column: Column): string {
  const { name, type } = column;
  if (type.kind === "counter") return `${name} = ${name} ${dice.pick(["+", "-"])} «bigint¦${dice.between(-5, 100)}»`;
  if (!isMultiCell(type) || dice.chance(0.25)) return `${name} = ${newValue(dice, column)}`;
  const part = partOf(dice, column);
  const removed: CqlType = type.kind === "map" ? { kind: "set", element: type.key, frozen: false } : type;
  const isCollection = type.kind !== "udt";
  return dice.choose(
    [type.kind !== "set" && 2, () => `${part.text} = ${dice.chance(0.2) ? "null" : randomValue(dice, part.type)}`],
    [isCollection && 3, () => `${name} ${dice.pick([`= ${name} +`, "+="])} ${randomValue(dice, type)}`],
    [isCollection && 2, () => `${name} ${dice.pick([`= ${name} -`, "-="])} ${randomValue(dice, removed)}`],
    [type.kind === "list" && 2, () => `${name} = ${randomValue(dice, type)} + ${name}`],
  );
}

export function deletion(dice: Dice, column: Column): string {
  return isMultiCell(column.type) && dice.chance(0.6) ? partOf(dice, column).text : column.name;
}

function partOf(dice: Dice, { name, type }: Column): { text: string; type: CqlType } {
  switch (type.kind) {
    case "list":
      return { text: `${name}[«int¦${dice.between(0, 1)}»]`, type: type.element };
    case "set":
      return { text: `${name}[${randomValue(dice, type.element)}]`, type: type.element };
    case "map":
      return { text: `${name}[${randomValue(dice, type.key)}]`, type: type.value };
    case "udt": {
      const field = dice.pick(type.fields);
      return { text: `${name}.${field.name}`, type: field.type };
    }
    default:
      return { text: name, type };
  }
}
