/** Random types, and random values of a type as CQL literals and as JSON. */
import { type CqlType, types, type UserType } from "../../../src/model/types/cql-type.ts";
import type { Dice } from "./dice.ts";
import { type ScalarName, scalarLiterals, scalarNames } from "./scalars.ts";

export interface TypeRules {
  readonly userTypes: readonly UserType[];
  /** Whether values must have an order, which rules out durations. */
  readonly ordered: boolean;
  readonly frozen: boolean;
  readonly levels: number;
}

export function randomType(dice: Dice, rules: TypeRules): CqlType {
  const { frozen, levels } = rules;
  const inner = (ordered = rules.ordered) => randomType(dice, { ...rules, ordered, frozen: true, levels: levels - 1 });
  const nested = levels > 0 && (frozen ? 1 : 4);
  const scalars = scalarNames.filter((name) => !rules.ordered || name !== "duration");
  return dice.choose<CqlType>(
    [10, () => types[dice.pick(scalars)]],
    [3, () => dice.pick([types.int, types.text])],
    [nested, () => ({ kind: "list", element: inner(), frozen })],
    [nested, () => ({ kind: "set", element: inner(true), frozen })],
    [nested, () => ({ kind: "map", key: inner(true), value: inner(), frozen })],
    [rules.userTypes.length > 0 && nested, () => ({ ...dice.pick(rules.userTypes), frozen })],
    [levels > 0 && 1, () => ({ kind: "tuple", elements: dice.times(1, 3, () => inner()) })],
    [levels > 0 && 0.5, () => ({ kind: "vector", element: dice.pick([types.float, types.int]), dimensions: 2 })],
  );
}

export function typeText(type: CqlType): string {
  const freeze = (text: string) => ("frozen" in type && type.frozen ? `frozen<${text}>` : text);
  switch (type.kind) {
    case "list":
    case "set":
      return freeze(`${type.kind}<${typeText(type.element)}>`);
    case "map":
      return freeze(`map<${typeText(type.key)}, ${typeText(type.value)}>`);
    case "udt":
      return freeze(`${type.keyspace}.${type.name}`);
    case "tuple":
      return `tuple<${type.elements.map(typeText).join(", ")}>`;
    case "vector":
      return `vector<${typeText(type.element)}, ${type.dimensions}>`;
    default:
      return type.kind;
  }
}

/** Most values come from the first few of a type, so that writes and restrictions meet. */
function scalarLiteral(dice: Dice, name: ScalarName | "counter"): string {
  const literals = scalarLiterals[name === "counter" ? "int" : name];
  return dice.pick(dice.chance(0.4) ? literals.slice(0, 3) : literals);
}

export function literal(dice: Dice, type: CqlType): string {
  const several = (make: () => string) => dice.times(0, 3, make).join(", ");
  const nullable = (field: CqlType) => (dice.chance(0.15) ? "null" : literal(dice, field));
  switch (type.kind) {
    case "list":
      return `[${several(() => literal(dice, type.element))}]`;
    case "set":
      return `{${several(() => literal(dice, type.element))}}`;
    case "map": {
      const drawn = dice.times(0, 3, () => literal(dice, type.key));
      const keys = new Map(drawn.map((key) => [scalarsIn(key), key])).values();
      return `{${[...keys].map((key) => `${key}: ${literal(dice, type.value)}`).join(", ")}}`;
    }
    case "udt": {
      const fields = dice.some(type.fields, 1, type.fields.length);
      return `{${fields.map((field) => `${field.name}: ${nullable(field.type)}`).join(", ")}}`;
    }
    case "tuple":
      return `(${type.elements.map(nullable).join(", ")})`;
    case "vector":
      return `[${Array.from({ length: type.dimensions }, () => literal(dice, type.element)).join(", ")}]`;
    default:
      return scalarLiteral(dice, type.kind);
  }
}

/** Equal values have the same scalars, however they are written. Which of two equal keys wins is undefined. */
function scalarsIn(text: string): string {
  const scalars = text.split(/f\d: |null|[[\]{}(),: ]/).filter((part) => part !== "");
  return [...new Set(scalars)].sort().join();
}

export function json(dice: Dice, type: CqlType): string {
  const array = (members: readonly CqlType[]) => `[${members.map((member) => json(dice, member)).join(", ")}]`;
  switch (type.kind) {
    case "list":
    case "set":
      return array(dice.times(0, 3, () => type.element));
    case "vector":
      return array(Array(type.dimensions).fill(type.element));
    case "tuple":
      return array(type.elements);
    case "udt":
      return jsonObject(dice.some(type.fields, 1, 3).map((field) => [field.name, json(dice, field.type)]));
    case "map": {
      const keys = dice.times(0, 1, () => json(dice, type.key));
      return jsonObject(keys.map((key) => [key.startsWith('"') ? JSON.parse(key) : key, json(dice, type.value)]));
    }
    // As JSON numbers, Cassandra refuses small timestamps and rounds long decimals.
    case "decimal":
    case "timestamp":
      return JSON.stringify(scalarLiteral(dice, type.kind).replaceAll("'", ""));
    default:
      return scalarJson(scalarLiteral(dice, type.kind));
  }
}

export function jsonObject(entries: readonly (readonly [name: string, json: string])[]): string {
  return `{${entries.map(([name, value]) => `${JSON.stringify(name)}: ${value}`).join(", ")}}`;
}

function scalarJson(text: string): string {
  if (text.startsWith("'")) return JSON.stringify(text.slice(1, -1).replaceAll("''", "'"));
  return /^(true|false|-?\d+(\.\d+)?(e[+-]?\d+)?)$/i.test(text) ? text : JSON.stringify(text);
}

/** Marks a value that may be sent either in the text or bound to a marker. */
export function bindable(type: CqlType, text: string): string {
  return `«${typeText(type)}¦${text}»`;
}

export function randomValue(dice: Dice, type: CqlType): string {
  return bindable(type, literal(dice, type));
}

const bindablePattern = /«(.*?)¦(.*?)»/gs;

export function withLiterals(template: string): string {
  return template.replace(bindablePattern, "$2");
}

export function withMarkers(template: string): { text: string; values: { type: string; literal: string }[] } {
  const values = [...template.matchAll(bindablePattern)].map(([, type = "", literal = ""]) => ({ type, literal }));
  return { text: template.replace(bindablePattern, "?"), values };
}
