/** The Gregorian calendar in UTC, over the whole range of `date` and `timestamp`. Days count from 1970-01-01. */
import { invalid } from "../errors.ts";
import { decodeInt, encodeInt } from "./scalars.ts";

export const msPerDay = 86_400_000;

/** The calendar repeats every 400 years, which brings any day within the reach of `Date`. */
const daysPerCycle = 146_097;
const monthsPerCycle = 4800;

/** A `date` is an unsigned number with the epoch in the middle of its range. */
const epochDate = 2 ** 31;

export interface CalendarDate {
  readonly year: number;
  /** From 1. */
  readonly month: number;
  readonly day: number;
}

export function encodeDate(days: number): Uint8Array {
  if (days !== (days | 0)) throw invalid("A date must lie between -5877641-06-23 and 5881580-07-11");
  return encodeInt(days + epochDate);
}

export function decodeDate(bytes: Uint8Array): number {
  return (decodeInt(bytes) >>> 0) - epochDate;
}

export function dayOfTimestamp(unixMs: bigint): number {
  const day = BigInt(msPerDay);
  return Number(unixMs / day) - (unixMs % day < 0n ? 1 : 0);
}

export function startOfDay(days: number): bigint {
  return BigInt(days) * BigInt(msPerDay);
}

export function calendarDateOf(days: number): CalendarDate {
  const cycles = Math.floor(days / daysPerCycle);
  const date = new Date((days - cycles * daysPerCycle) * msPerDay);
  return { year: date.getUTCFullYear() + 400 * cycles, month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

/** Undefined if the calendar has no such day. */
export function daysOf({ year, month, day }: CalendarDate): number | undefined {
  const days = firstDayOf(year, month) + day - 1;
  return month >= 1 && month <= 12 && day >= 1 && days < firstDayOf(year, month + 1) ? days : undefined;
}

/** A day that the new month lacks becomes its last. */
export function addMonths(days: number, months: number): number {
  const { year, month, day } = calendarDateOf(days);
  return Math.min(firstDayOf(year, month + months) + day, firstDayOf(year, month + months + 1)) - 1;
}

/** The month may lie outside the year. */
function firstDayOf(year: number, month: number): number {
  const months = (year - 1970) * 12 + month - 1;
  const cycles = Math.floor(months / monthsPerCycle);
  return Date.UTC(1970, months - cycles * monthsPerCycle) / msPerDay + cycles * daysPerCycle;
}
