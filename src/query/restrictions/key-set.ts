/** The keys, or key prefixes, that `=` and IN name on the leading columns of a partition or clustering key. */
import { invalid } from "../../model/errors.ts";
import type { Column } from "../../model/schema/table.ts";
import type { QuerySettings } from "../context.ts";
import type { BoundValues } from "../request.ts";
import { bindTest, tupleComparatorOf } from "./filter.ts";
import type { Key } from "./keys.ts";
import { areBound, bindOperand, checkListSizes, type NullPolicy, plainOperands, type Tuple } from "./operands.ts";
import { type ColumnRestriction, canSeek, namesValues } from "./restriction.ts";

/** Bounds a statement's partitions times its clustering prefixes, whatever the options allow of each. */
const maxKeyCombinations = 100_000;

export interface KeyRules {
  readonly nulls: NullPolicy;
  readonly settings: QuerySettings;
}

/** One restriction names the values of the next column or columns, and any others on them narrow it. */
interface Step {
  readonly source: ColumnRestriction;
  readonly narrowing: readonly ColumnRestriction[];
}

export class KeySet {
  /** The leading columns that each key has a part for. */
  readonly columns: readonly Column[];
  /** The restrictions that the keys account for. */
  readonly restrictions: readonly ColumnRestriction[];
  /** False if there can never be more than one key. */
  readonly hasIn: boolean;
  /** The one key, if each column has just an `=` to a constant or a marker. */
  readonly plainKey: Key | undefined;
  readonly #plainKeys: readonly Key[];
  readonly #steps: readonly Step[];
  readonly #rules: KeyRules;

  /** Takes as many of the key's columns as the restrictions name without a gap. */
  constructor(keyColumns: readonly Column[], restrictions: readonly ColumnRestriction[], rules: KeyRules) {
    this.#steps = stepsOf(keyColumns, restrictions);
    this.#rules = rules;
    this.columns = this.#steps.flatMap((step) => step.source.columns);
    this.restrictions = this.#steps.flatMap((step) => [step.source, ...step.narrowing]);
    this.hasIn = this.#steps.some((step) => step.source.operator === "IN");
    this.plainKey = this.restrictions.length === this.#steps.length ? plainOperands(this.restrictions) : undefined;
    this.#plainKeys = this.plainKey ? [this.plainKey] : [];
  }

  /** For `Statement.partitionKeyIndexes`: the marker of each column, or none unless markers make up the one key. */
  get markerIndexes(): number[] {
    const indexes = this.#steps.map(({ source: { operator, operand } }) =>
      operator === "=" && operand.kind === "marker" ? operand.index : -1,
    );
    return indexes.includes(-1) ? [] : indexes;
  }

  /**
   * Distinct keys in the order of their values. A plain key costs no allocation. Others are evaluated, which may
   * replace the key builder's current key, so call this before building.
   */
  keys(values: BoundValues): readonly Key[] {
    if (this.plainKey !== undefined && areBound(this.plainKey, values)) return this.#plainKeys;
    checkListSizes(this.restrictions, values);
    return this.#product(this.#steps.map((step) => choicesOf(step, values, this.#rules.nulls)));
  }

  #product(choices: readonly Tuple[][]): Key[] {
    if (choices.some((tuples) => tuples.length === 0)) return [];
    const size = choices.reduce((product, tuples) => product * tuples.length, 1);
    const key = this.columns[0]?.kind === "partition_key" ? "partition" : "clustering";
    const option = `max_${key}_key_restrictions_per_query` as const;
    const limit = this.#rules.settings[option];
    if (size > limit) {
      throw invalid(`${key}-key cartesian product size ${size} is greater than maximum ${limit} (${option})`);
    }
    let keys: Key[] = [[]];
    for (const tuples of choices) keys = keys.flatMap((prefix) => tuples.map((tuple) => [...prefix, ...tuple]));
    return keys;
  }
}

export function checkKeyCombinations(partitionCount: number, prefixCount: number): void {
  const size = partitionCount * prefixCount;
  if (size <= maxKeyCombinations) return;
  throw invalid(`primary-key cartesian product size ${size} is greater than maximum ${maxKeyCombinations}`);
}

function stepsOf(keyColumns: readonly Column[], restrictions: readonly ColumnRestriction[]): Step[] {
  const steps: Step[] = [];
  for (let position = 0; ; ) {
    const here = restrictions.filter((each) => each.columns[0] === keyColumns[position] && canSeek(each));
    const source = here.find(({ operator }) => operator === "=") ?? here.find(namesValues);
    if (!source) return steps;
    steps.push({ source, narrowing: here.filter((restriction) => restriction !== source) });
    position += source.columns.length;
  }
}

function choicesOf({ source, narrowing }: Step, values: BoundValues, nulls: NullPolicy): Tuple[] {
  const compare = tupleComparatorOf(source.columns);
  const tests = narrowing.map((restriction) => bindTest(restriction, values, nulls));
  return bindOperand(source, values, nulls)
    .filter((tuple) => tests.every((test) => test(tuple)))
    .sort(compare)
    .filter((tuple, index, sorted) => index === 0 || compare(sorted[index - 1] as Tuple, tuple) !== 0);
}
