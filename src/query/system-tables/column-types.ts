/** The collection types that system tables share. */
import { types } from "../../model/types/cql-type.ts";
import { listOf, mapOf, setOf } from "../../model/types/type-relations.ts";

export const textList = listOf(types.text, true);
export const textSet = setOf(types.text, true);
export const textMap = mapOf(types.text, types.text, true);
