/** Dates, times and timestamps as text. A timestamp without a zone is in UTC. */
import { invalid } from "../../errors.ts";
import { calendarDateOf, dayOfTimestamp, daysOf, encodeDate, startOfDay } from "../calendar.ts";
import { encodeBigint, encodeInt, fitsInteger } from "../scalars.ts";
import { excerpt } from "./excerpt.ts";

const datePattern = /^([+-]?\d{1,9})-(\d{1,2})-(\d{1,2})/;
const clockPattern = /^(\d{1,2}):(\d{1,2})(?::(\d{1,2})(?:\.(\d+))?)?/;
const offsetPattern = /^(?:z|utc?|gmt)?(?:([+-])(\d{1,2}):?(\d{2})?)?$/i;

/** In hours. Most other abbreviations stand for several zones. */
const abbreviatedOffsets: ReadonlyMap<string, number> = new Map(
  Object.entries({
    PST: -8,
    PDT: -7,
    MST: -7,
    MDT: -6,
    CST: -6,
    CDT: -5,
    EST: -5,
    EDT: -4,
    WET: 0,
    WEST: 1,
    CET: 1,
    CEST: 2,
    EET: 2,
    EEST: 3,
    JST: 9,
  }),
);

/** `yyyy-mm-dd`, or the stored number: days with the epoch at 2^31. */
export function parseDate(text: string): Uint8Array {
  if (/^-?\d+$/.test(text)) {
    if (Number(text) >= 0 && Number(text) < 2 ** 32) return encodeInt(Number(text));
    throw invalid(`Unable to make unsigned int (for date) from: '${excerpt(text)}'`);
  }
  const date = readDate(text);
  if (date?.rest !== "") throw invalid(`Unable to coerce '${excerpt(text)}' to a formatted date (yyyy-mm-dd)`);
  return encodeDate(date.days);
}

/** `hh:mm:ss[.fffffffff]`, or nanoseconds since midnight. */
export function parseTime(text: string): Uint8Array {
  if (/^\d+$/.test(text) && Number(text) < 86_400e9) return encodeBigint(Number(text));
  const clock = readClock(text);
  if (clock?.rest !== "" || !clock.hasSeconds || clock.fraction.length > 9) {
    throw invalid(`Unable to coerce '${excerpt(text)}' to a formatted time (hh:mm:ss[.fffffffff] within one day)`);
  }
  return encodeBigint(clock.seconds * 1e9 + Number(clock.fraction.padEnd(9, "0")));
}

/** `yyyy-mm-dd[( |T)hh:mm[:ss[.fff]]][zone]`, or milliseconds since the epoch. */
export function parseTimestamp(text: string): Uint8Array {
  const unixMs = /^-?\d{1,19}$/.test(text) ? BigInt(text) : readTimestamp(text);
  if (unixMs !== undefined && fitsInteger(unixMs, 8)) return encodeBigint(unixMs);
  throw invalid(`Unable to parse a timestamp from '${excerpt(text)}'`);
}

function readTimestamp(text: string): bigint | undefined {
  const date = readDate(text);
  if (!date) return undefined;
  const clock = /^[ T]\d/i.test(date.rest)
    ? readClock(date.rest.slice(1))
    : { seconds: 0, fraction: "", rest: date.rest };
  if (!clock) return undefined;
  if (clock.fraction.length > 3) throw invalid(`Milliseconds have at most 3 digits in timestamp '${excerpt(text)}'`);
  const localMs = startOfDay(date.days) + BigInt(clock.seconds * 1000 + Number(clock.fraction.padEnd(3, "0")));
  const offsetMs = zoneOffsetMs(clock.rest.trim(), Number(localMs));
  return offsetMs === undefined ? undefined : localMs - BigInt(offsetMs);
}

function readDate(text: string) {
  const match = datePattern.exec(text);
  if (!match) return undefined;
  const days = daysOf({ year: Number(match[1]), month: Number(match[2]), day: Number(match[3]) });
  return days === undefined ? undefined : { days, rest: text.slice(match[0].length) };
}

function readClock(text: string) {
  const match = clockPattern.exec(text);
  if (!match) return undefined;
  const [hours, minutes, seconds] = [Number(match[1]), Number(match[2]), Number(match[3] ?? 0)];
  if (hours > 23 || minutes > 59 || seconds > 59) return undefined;
  return {
    seconds: hours * 3600 + minutes * 60 + seconds,
    hasSeconds: match[3] !== undefined,
    fraction: match[4] ?? "",
    rest: text.slice(match[0].length),
  };
}

function zoneOffsetMs(zone: string, localMs: number): number | undefined {
  const abbreviated = abbreviatedOffsets.get(zone.toUpperCase());
  if (abbreviated !== undefined) return abbreviated * 3_600_000;
  const match = offsetPattern.exec(zone);
  if (!match) return namedZoneOffsetMs(zone, localMs);
  const [hours, minutes] = [Number(match[2] ?? 0), Number(match[3] ?? 0)];
  return hours > 23 || minutes > 59 ? undefined : (match[1] === "-" ? -60_000 : 60_000) * (hours * 60 + minutes);
}

/** For a name such as `Europe/Rome`, whose offset depends on the very instant that is sought. */
function namedZoneOffsetMs(timeZone: string, localMs: number): number | undefined {
  try {
    const format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
    const offsetAt = (unixMs: number) => {
      const [, sign, hours = 0, minutes = 0, seconds = 0] =
        /GMT([+-])(\d+):(\d+):?(\d+)?/.exec(format.format(unixMs)) ?? [];
      return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
    };
    return offsetAt(localMs - offsetAt(localMs));
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export function formatDate(days: number): string {
  const { year, month, day } = calendarDateOf(days);
  return `${year < 0 ? "-" : ""}${padded(Math.abs(year), 4)}-${padded(month, 2)}-${padded(day, 2)}`;
}

export function formatTime(nanoseconds: number): string {
  return `${formatClock(Math.floor(nanoseconds / 1e9))}.${padded(nanoseconds % 1e9, 9)}`;
}

export function formatTimestamp(unixMs: bigint): string {
  const days = dayOfTimestamp(unixMs);
  const ms = Number(unixMs - startOfDay(days));
  return `${formatDate(days)}T${formatClock(Math.floor(ms / 1000))}.${padded(ms % 1000, 3)}Z`;
}

function formatClock(seconds: number): string {
  return [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) => padded(Math.floor(part), 2)).join(":");
}

function padded(value: number, digits: number): string {
  return String(value).padStart(digits, "0");
}
