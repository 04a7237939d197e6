/** JSON whose numbers keep their digits, since a double holds neither every `bigint` nor every `decimal`. */
import { invalid, messageOf } from "../../errors.ts";
import { excerpt } from "../text/excerpt.ts";

export class JsonNumber {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type JsonObject = { readonly [key: string]: Json };
export type Json = null | boolean | string | JsonNumber | readonly Json[] | JsonObject;

export function parseJson(text: string): Json {
  try {
    return JSON.parse(text, (_key, value: unknown, context?: { source: string }) =>
      typeof value === "number" && context ? new JsonNumber(context.source) : value,
    );
  } catch (error) {
    throw invalid(`Could not decode JSON string '${excerpt(text)}': ${excerpt(messageOf(error))}`);
  }
}

export function isJsonObject(json: Json): json is JsonObject {
  return typeof json === "object" && json !== null && !Array.isArray(json) && !(json instanceof JsonNumber);
}

/** The members by the column or field that they name: a key is in any case unless it has quotes of its own. */
export function membersByName(object: JsonObject): Map<string, Json> {
  return new Map(Object.entries(object).map(([key, member]) => [nameOfKey(key), member]));
}

function nameOfKey(key: string): string {
  return /^".*"$/s.test(key) ? key.slice(1, -1).replaceAll('""', '"') : key.toLowerCase();
}

/** The key, as JSON text, that `membersByName` reads back as this name. */
export function jsonKeyOf(name: string): string {
  return JSON.stringify(nameOfKey(name) === name ? name : `"${name.replaceAll('"', '""')}"`);
}
