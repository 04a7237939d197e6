/** Durations as text: `1h30m`, and the ISO 8601 forms `P1Y2M3DT4H5M6S`, `P2W` and `P0001-02-03T04:05:06`. */
import { invalid } from "../../errors.ts";
import { magnitude } from "../decimal.ts";
import { type Duration, negateDuration } from "../duration.ts";
import { fitsInteger } from "../scalars.ts";
import { excerpt } from "./excerpt.ts";

interface Unit {
  readonly symbol: string;
  readonly part: keyof Duration;
  readonly size: bigint;
}

const units: readonly Unit[] = [
  { symbol: "y", part: "months", size: 12n },
  { symbol: "mo", part: "months", size: 1n },
  { symbol: "w", part: "days", size: 7n },
  { symbol: "d", part: "days", size: 1n },
  { symbol: "h", part: "nanoseconds", size: 3_600_000_000_000n },
  { symbol: "m", part: "nanoseconds", size: 60_000_000_000n },
  { symbol: "s", part: "nanoseconds", size: 1_000_000_000n },
  { symbol: "ms", part: "nanoseconds", size: 1_000_000n },
  { symbol: "us", part: "nanoseconds", size: 1000n },
  { symbol: "ns", part: "nanoseconds", size: 1n },
];

/** Each group is named after the unit that it counts. */
const forms = [
  new RegExp(`^(?=.)${units.map(({ symbol }) => `(?:(?<${symbol}>\\d{1,20})${symbol})?`).join("")}$`),
  /^p(?=.)(?:(?<y>\d{1,20})y)?(?:(?<mo>\d{1,20})m)?(?:(?<d>\d{1,20})d)?(?:t(?:(?<h>\d{1,20})h)?(?:(?<m>\d{1,20})m)?(?:(?<s>\d{1,20})s)?)?$/,
  /^p(?<w>\d{1,20})w$/,
  /^p(?<y>\d{4})-(?<mo>\d\d)-(?<d>\d\d)t(?<h>\d\d):(?<m>\d\d):(?<s>\d\d)$/,
];

export function parseDuration(text: string): Duration {
  const unsigned = text.replace(/^-/, "").toLowerCase().replace("µ", "u");
  const counts = forms.find((form) => form.test(unsigned))?.exec(unsigned)?.groups;
  if (!counts) {
    throw invalid(
      `Unable to convert '${excerpt(text)}' to a duration: give each unit at most once, from the largest down`,
    );
  }
  const parts = { months: 0n, days: 0n, nanoseconds: 0n };
  for (const { symbol, part, size } of units) parts[part] += BigInt(counts[symbol] ?? 0) * size;
  const duration = text.startsWith("-") ? negateDuration(parts) : parts;
  for (const part of ["months", "days", "nanoseconds"] as const) {
    const width = part === "nanoseconds" ? 8 : 4;
    if (fitsInteger(duration[part], width)) continue;
    throw invalid(`Invalid duration '${text}': the total number of ${part} must fit in ${width * 8} bits`);
  }
  return duration;
}

export function formatDuration(duration: Duration): string {
  const left = { ...duration };
  let text = "";
  for (const { symbol, part, size } of units) {
    if (symbol === "w" || magnitude(left[part]) < size) continue;
    text += `${magnitude(left[part] / size)}${symbol}`;
    left[part] %= size;
  }
  const isNegative = Object.values(duration).some((part) => part < 0n);
  return isNegative ? `-${text}` : text || "0s";
}
