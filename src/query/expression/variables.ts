/** The bind markers of a statement: collecting them while it is prepared, and checking the values bound to them. */
import { assert, invalid } from "../../model/errors.ts";
import { formatType } from "../../model/types/type-name.ts";
import { boundValueValidatorOf } from "../../model/types/validate.ts";
import type { BoundValues } from "../request.ts";
import type { ColumnSpec } from "../result.ts";

/** One a statement; the statements of a textual batch share one. */
export class Variables {
  readonly #specs: (ColumnSpec | undefined)[] = [];

  declare(index: number, spec: ColumnSpec): void {
    this.#specs[index] = spec;
  }

  /** For `Statement.variables`, once every marker has been prepared. */
  specs(): ColumnSpec[] {
    return Array.from(this.#specs, (spec) => {
      assert(spec, "every bind marker is prepared");
      return spec;
    });
  }
}

/** Makes the check that bound values, one a variable and in marker order, are valid. It allocates nothing. */
export function boundValuesValidator(variables: readonly ColumnSpec[]): (values: BoundValues) => void {
  const validators = variables.map((variable) => boundValueValidatorOf(variable.type));
  return ({ bytes, spans }) => {
    for (let index = 0; index < validators.length; index++) {
      const length = spans[2 * index + 1] as number;
      if (length < 0) continue;
      const problem = validators[index]?.(bytes, spans[2 * index] as number, length);
      if (problem !== undefined) throw invalidBoundValue(variables[index] as ColumnSpec, problem);
    }
  };
}

function invalidBoundValue({ name, type }: ColumnSpec, problem: string): Error {
  return invalid(`Exception while binding column ${name}: Validation failed for type ${formatType(type)}: ${problem}`);
}
