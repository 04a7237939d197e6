/** Moves dates and timestamps by durations, and rounds them down to multiples of one, in UTC. */
import { invalid } from "../../model/errors.ts";
import {
  addMonths,
  calendarDateOf,
  dayOfTimestamp,
  decodeDate,
  encodeDate,
  startOfDay,
} from "../../model/types/calendar.ts";
import type { Duration } from "../../model/types/duration.ts";
import { decodeBigint, encodeBigint, fitsInteger } from "../../model/types/scalars.ts";
import { formatDuration } from "../../model/types/text/duration-text.ts";

const nanosecondsPerMs = 1_000_000n;

export function addToTimestamp(timestamp: Uint8Array, duration: Duration): Uint8Array {
  requirePrecision(duration, "millisecond");
  const unixMs = moved(decodeBigint(timestamp), duration, 1n);
  if (!fitsInteger(unixMs, 8)) throw invalid("The timestamp is out of range");
  return encodeBigint(unixMs);
}

export function addToDate(date: Uint8Array, duration: Duration): Uint8Array {
  requirePrecision(duration, "day");
  return encodeDate(addMonths(decodeDate(date), Number(duration.months)) + Number(duration.days));
}

/** The latest time, at or before `unixMs`, that lies a whole number of steps after the start. */
export function floorTimestamp(unixMs: bigint, step: Duration, startMs: bigint): bigint {
  requirePrecision(step, "millisecond");
  requirePositive(step);
  if (startMs > unixMs) throw invalid("The floor function starting time is greater than the provided time");
  if (step.months === 0n) return unixMs - ((unixMs - startMs) % moved(0n, step, 1n));
  // Months vary in length, so search between no step and as many as the months alone allow.
  let [fitting, beyond] = [0n, (monthOf(unixMs) - monthOf(startMs)) / step.months + 1n];
  while (beyond - fitting > 1n) {
    const middle = (fitting + beyond) / 2n;
    if (moved(startMs, step, middle) <= unixMs) fitting = middle;
    else beyond = middle;
  }
  return moved(startMs, step, fitting);
}

export function floorTime(nanoseconds: bigint, step: Duration): bigint {
  requirePositive(step);
  if (step.months > 0n || step.days > 0n)
    throw invalid("For time values, the floor needs a duration of less than a day");
  return nanoseconds - (nanoseconds % step.nanoseconds);
}

export function requirePrecision(duration: Duration, precision: "day" | "millisecond"): void {
  if ((precision === "day" ? duration.nanoseconds : duration.nanoseconds % nanosecondsPerMs) === 0n) return;
  const unsigned = formatDuration(duration).replace("-", "");
  throw invalid(`The duration must have a ${precision} precision. Was: ${unsigned}`);
}

function requirePositive(step: Duration): void {
  if (Object.values(step).some((part) => part > 0n)) return;
  throw invalid(`The floor function needs a positive duration, not ${formatDuration(step)}`);
}

function moved(unixMs: bigint, { months, days, nanoseconds }: Duration, times: bigint): bigint {
  const day = dayOfTimestamp(unixMs);
  const monthsMs = startOfDay(addMonths(day, Number(months * times)) - day);
  return unixMs + monthsMs + (startOfDay(Number(days)) + nanoseconds / nanosecondsPerMs) * times;
}

function monthOf(unixMs: bigint): bigint {
  const { year, month } = calendarDateOf(dayOfTimestamp(unixMs));
  return BigInt(year * 12 + month);
}
