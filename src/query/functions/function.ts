/** Functions whose overload has been chosen: every type is known, and they work on valid bytes. */
import type { CqlType } from "../../model/types/cql-type.ts";
import type { Value } from "../../model/types/scalars.ts";

export interface ScalarFunction {
  /** In lower case. Casts and operators are functions too, named `cast`, `+` and so on. */
  readonly name: string;
  readonly returnType: CqlType;
  /** False if two calls with the same arguments may differ, as with `now()`. Such a call is never folded. */
  readonly pure: boolean;
  apply(values: readonly Value[]): Value;
}

export interface AggregateFunction {
  /** In lower case; `count(*)` is `countrows`. */
  readonly name: string;
  readonly returnType: CqlType;
  start(): Accumulator;
}

/** What an accumulator has gathered, in a form that survives JSON. */
export type PartialAggregate = readonly string[];

/** Aggregates one group. Shards each run their own, and one of them merges what the others saved. */
export interface Accumulator {
  /** Keeps no reference to the value. */
  add(value: Value): void;
  save(): PartialAggregate;
  merge(partial: PartialAggregate): void;
  finish(): Value;
}
