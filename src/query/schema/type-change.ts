/** When a column or field may take another type. Stored bytes are never rewritten, so they must fit as they are. */
import { keyOrderOf } from "../../model/data/key-order.ts";
import { configurationError } from "../../model/errors.ts";
import { type CqlType, isMultiCell } from "../../model/types/cql-type.ts";
import { formatType } from "../../model/types/type-name.ts";
import { containsType, isAssignable } from "../../model/types/type-relations.ts";

/** `ordered` says that the values may stand in keys, where they must also keep their order. */
export function checkTypeChange(name: string, from: CqlType, to: CqlType, ordered: boolean): void {
  const refuse = (reason: string) =>
    configurationError(`Cannot change ${name} from type ${formatType(from)} to type ${formatType(to)}: ${reason}`);
  const sameCells = isMultiCell(from) === isMultiCell(to) && (from.kind === "counter") === (to.kind === "counter");
  if (!sameCells || !isAssignable(from, to)) throw refuse("types are incompatible");
  // A vector's layout depends on the width of its elements, and a collection's on the order of its keys.
  const sortsInside = containsType(from, ({ kind }) => kind === "set" || kind === "map" || kind === "vector");
  if ((ordered || sortsInside) && Buffer.compare(keyOrderOf(from, false), keyOrderOf(to, false)) !== 0) {
    throw refuse("types are not order-compatible");
  }
}
