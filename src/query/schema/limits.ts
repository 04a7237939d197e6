/** The bounds of a schema, and the rules for names. */
import { invalid } from "../../model/errors.ts";
import type { CqlType } from "../../model/types/cql-type.ts";
import { innerTypesOf } from "../../model/types/type-relations.ts";

/** Dropped columns count too, because their ids stay taken. */
export const maxColumns = 4096;
export const maxTypeFields = 1024;
export const maxReplicationFactor = 255;

const maxTypeDepth = 32;
/** A definition holds its user types by value, so a few short statements could double its size again and again. */
const maxTypeParts = 8192;

const maxNameLengths = {
  Keyspace: 48,
  /** Leaves room for the id in a directory name of 255 bytes. */
  Table: 192,
  Type: 1024,
  Column: 1024,
  Field: 1024,
};

export function checkName(what: keyof typeof maxNameLengths, name: string): void {
  const maxLength = maxNameLengths[what];
  if (name.length > maxLength) {
    throw invalid(`${what} names must not be more than ${maxLength} characters long, and this one has ${name.length}`);
  }
  const namesDirectory = what === "Keyspace" || what === "Table";
  if (namesDirectory && !/^\w+$/.test(name)) {
    throw invalid(
      `"${name}" is not a valid ${what.toLowerCase()} name: use only ASCII letters, digits and underscores`,
    );
  }
}

/** Bounds the types of one table's columns, or of one user type's fields, taken together. */
export function checkTypeSizes(owner: string, members: readonly { readonly type: CqlType }[]): void {
  let parts = 0;
  const visit = (type: CqlType, depth: number) => {
    if (depth > maxTypeDepth) throw invalid(`The types of ${owner} are nested more than ${maxTypeDepth} deep`);
    if (++parts > maxTypeParts) {
      throw invalid(`The types of ${owner} have more than ${maxTypeParts} parts with all user types written out`);
    }
    for (const inner of innerTypesOf(type)) visit(inner, depth + 1);
  };
  for (const { type } of members) visit(type, 1);
}
