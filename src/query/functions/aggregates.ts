/** The native aggregates. All but `count(*)` pass over nulls. */
import { invalid } from "../../model/errors.ts";
import { type Comparator, comparatorOf } from "../../model/types/compare.ts";
import { type CqlType, types } from "../../model/types/cql-type.ts";
import { addDecimals, type Decimal, decodeDecimal, roundDecimal, wholeDecimal } from "../../model/types/decimal.ts";
import { decodeFloating, decodeInteger, encodeBigint, fitsInteger, type Value } from "../../model/types/scalars.ts";
import { formatType } from "../../model/types/type-name.ts";
import type { Accumulator, AggregateFunction, PartialAggregate } from "./function.ts";
import { fromDecimal, fromNumber, isFloating, isNumeric, widthOf } from "./numbers.ts";
import { type FunctionFamily, type NativeFunction, soleArgumentType } from "./overload.ts";

export type AggregateName = "count" | "min" | "max" | "sum" | "avg";

export const countRows: AggregateFunction = { name: "countrows", returnType: types.bigint, start: () => new Count() };

export function aggregateOf(name: AggregateName, type: CqlType): AggregateFunction {
  if (name === "count") return { ...countRows, name };
  if (name === "min" || name === "max") {
    const compare = comparatorOf(type);
    const order: Comparator = name === "min" ? compare : (left, right) => compare(right, left);
    return { name, returnType: type, start: () => new First(order) };
  }
  if (!isNumeric(type)) throw invalid(`Type error: ${name} needs a number, not a value of type ${formatType(type)}`);
  return {
    name,
    returnType: type,
    start: () => (isFloating(type) ? new FloatingSum(name, type) : new ExactSum(name, type)),
  };
}

function generic(name: AggregateName): NativeFunction {
  return (site) => {
    const type = soleArgumentType(site);
    return [{ parameters: [type], function: aggregateOf(name, type) }];
  };
}

export const aggregateFunctions: FunctionFamily = {
  count: generic("count"),
  min: generic("min"),
  max: generic("max"),
  sum: generic("sum"),
  avg: generic("avg"),
};

export function partialCount(count: number): PartialAggregate {
  return [String(count)];
}

class Count implements Accumulator {
  #count = 0;

  add(value: Value): void {
    if (value !== null) this.#count++;
  }

  save(): PartialAggregate {
    return partialCount(this.#count);
  }

  merge([count]: PartialAggregate): void {
    this.#count += Number(count);
  }

  finish(): Value {
    return encodeBigint(this.#count);
  }
}

/** Keeps the value that comes first in an order. */
class First implements Accumulator {
  readonly #order: Comparator;
  #first: Value = null;

  constructor(order: Comparator) {
    this.#order = order;
  }

  add(value: Value): void {
    if (value !== null && (this.#first === null || this.#order(value, this.#first) < 0))
      this.#first = new Uint8Array(value);
  }

  save(): PartialAggregate {
    return this.#first === null ? [] : [this.#first.toBase64()];
  }

  merge([first]: PartialAggregate): void {
    if (first !== undefined) this.add(Uint8Array.fromBase64(first));
  }

  finish(): Value {
    return this.#first;
  }
}

/** Sums without a limit, so that only a final sum can overflow, whatever the order of the rows. */
class ExactSum implements Accumulator {
  readonly #result: "sum" | "avg";
  readonly #type: CqlType;
  #count = 0;
  #sum = wholeDecimal(0n);

  constructor(result: "sum" | "avg", type: CqlType) {
    this.#result = result;
    this.#type = type;
  }

  add(value: Value): void {
    if (!value?.length) return;
    this.#include(1, this.#type.kind === "decimal" ? decodeDecimal(value) : wholeDecimal(decodeInteger(value)));
  }

  save(): PartialAggregate {
    return [this.#count, this.#sum.unscaled, this.#sum.scale].map(String);
  }

  merge([count, unscaled, scale]: PartialAggregate): void {
    this.#include(Number(count), { unscaled: BigInt(unscaled as string), scale: Number(scale) });
  }

  finish(): Value {
    const { unscaled, scale } = this.#sum;
    if (this.#result === "avg" && this.#count > 0) {
      const rounding = this.#type.kind === "decimal" ? "half-even" : "down";
      return fromDecimal(this.#type, {
        unscaled: roundDecimal(wholeDecimal(unscaled), rounding, BigInt(this.#count)),
        scale,
      });
    }
    const width = widthOf(this.#type);
    if (!Number.isFinite(width) || fitsInteger(unscaled, width)) return fromDecimal(this.#type, this.#sum);
    throw invalid(`Sum overflow: the sum does not fit in ${this.#type.kind}. Cast the values to a wider type`);
  }

  #include(count: number, sum: Decimal): void {
    this.#count += count;
    this.#sum = addDecimals(this.#sum, sum);
  }
}

/** Carries the rounding error of each addition along (Neumaier), so that the order of the rows hardly matters. */
class FloatingSum implements Accumulator {
  readonly #result: "sum" | "avg";
  readonly #type: CqlType;
  #count = 0;
  #sum = 0;
  #error = 0;

  constructor(result: "sum" | "avg", type: CqlType) {
    this.#result = result;
    this.#type = type;
  }

  add(value: Value): void {
    if (value?.length) this.#include(1, decodeFloating(value));
  }

  save(): PartialAggregate {
    return [this.#count, this.#sum, this.#error].map(String);
  }

  merge([count, sum, error]: PartialAggregate): void {
    this.#include(Number(count), Number(sum));
    this.#error += Number(error);
  }

  finish(): Value {
    const sum = Number.isFinite(this.#sum) ? this.#sum + this.#error : this.#sum;
    return fromNumber(this.#type, this.#result === "avg" && this.#count > 0 ? sum / this.#count : sum);
  }

  #include(count: number, term: number): void {
    const sum = this.#sum + term;
    this.#error += Math.abs(this.#sum) >= Math.abs(term) ? this.#sum - sum + term : term - sum + this.#sum;
    this.#sum = sum;
    this.#count += count;
  }
}
