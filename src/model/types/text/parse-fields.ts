/** The old text form of a tuple or user type: its fields between colons, with `@` for null, as in `'1:@:a\:b'`. */
import { invalid } from "../../errors.ts";
import { fieldTypesOf, packTuple } from "../composites.ts";
import { type CqlType, isNative, type TupleType, type UserType } from "../cql-type.ts";
import { formatType } from "../type-name.ts";
import { parseScalar } from "./parse-scalar.ts";

export function parseFields(type: TupleType | UserType, text: string): Uint8Array {
  const fieldTypes = fieldTypesOf(type);
  const texts = text.split(/(?<!\\):/);
  if (texts.length > fieldTypes.length) {
    throw invalid(
      `Invalid tuple literal: too many elements. Type ${formatType(type)} expects ${fieldTypes.length} but got ${texts.length}`,
    );
  }
  return packTuple(
    texts.map((field, index) => (field === "@" ? null : parseField(fieldTypes[index] as CqlType, field))),
  );
}

function parseField(type: CqlType, text: string): Uint8Array {
  if (!isNative(type)) throw invalid(`A field of type ${formatType(type)} cannot be written inside a string`);
  return parseScalar(type.kind, text.replace(/\\([:@])/g, "$1"));
}
