/** Checks the values of a request and puts them in the order of a statement's markers. */
import { invalid } from "../../model/errors.ts";
import { boundValuesValidator } from "../expression/variables.ts";
import type { BoundValues } from "../request.ts";
import type { ColumnSpec } from "../result.ts";

export class Binding {
  /** What the client binds. Markers that share a name share one of these. */
  readonly variables: readonly ColumnSpec[];
  readonly #markers: readonly ColumnSpec[];
  readonly #variableOfMarker: readonly number[];
  readonly #validate: (values: BoundValues) => void;

  /** `sharedNames` gives, by marker, the name under which it shares a variable with others. */
  constructor(markers: readonly ColumnSpec[], sharedNames: readonly (string | undefined)[]) {
    const variables: ColumnSpec[] = [];
    const indexes = new Map<string | number, number>();
    this.#variableOfMarker = markers.map((marker, index) =>
      indexes.getOrInsertComputed(sharedNames[index] ?? index, () => variables.push(marker) - 1),
    );
    this.variables = variables;
    this.#markers = markers;
    this.#validate = boundValuesValidator(markers);
  }

  variableOf(marker: number): number {
    return this.#variableOfMarker[marker] as number;
  }

  /** Values that are already one a marker come back as they are. */
  bind(values: BoundValues): BoundValues {
    const ordered = this.#order(values);
    this.#validate(ordered);
    return ordered;
  }

  #order(values: BoundValues): BoundValues {
    if (values.names) return pick(values, this.#indexesByName(values.names));
    const count = values.spans.length / 2;
    if (count === this.#markers.length) return values;
    if (count === this.variables.length) return pick(values, this.#variableOfMarker);
    throw invalid(`Invalid amount of bind variables: expected ${this.variables.length} received ${count}`);
  }

  #indexesByName(names: readonly string[]): number[] {
    const indexes = new Map(names.map((name, index) => [name, index]));
    return this.#markers.map(({ name }) => {
      const index = indexes.get(name);
      if (index === undefined) throw invalid(`No value is bound to the variable ${name}`);
      return index;
    });
  }
}

function pick({ bytes, spans }: BoundValues, indexes: readonly number[]): BoundValues {
  return { bytes, spans: indexes.flatMap((index) => spans.slice(2 * index, 2 * index + 2)), names: undefined };
}
