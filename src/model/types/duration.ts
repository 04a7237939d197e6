/** A duration's three parts, which are kept apart because months and days vary in length. They share one sign. */
import { encodeUnsignedVint, readUnsignedVint, vintBytes } from "./vint.ts";

export interface Duration {
  readonly months: bigint;
  readonly days: bigint;
  readonly nanoseconds: bigint;
}

/** Each part is a vint in zigzag form, which has the sign in its lowest bit. */
export function encodeDuration({ months, days, nanoseconds }: Duration): Uint8Array {
  return Buffer.concat([months, days, nanoseconds].map((part) => encodeUnsignedVint((part << 1n) ^ (part >> 63n))));
}

export function decodeDuration(bytes: Uint8Array): Duration {
  let at = 0;
  const nextPart = () => {
    const zigzag = readUnsignedVint(bytes, at);
    at += vintBytes(bytes[at] as number);
    return (zigzag >> 1n) ^ -(zigzag & 1n);
  };
  return { months: nextPart(), days: nextPart(), nanoseconds: nextPart() };
}

export function negateDuration({ months, days, nanoseconds }: Duration): Duration {
  return { months: -months, days: -days, nanoseconds: -nanoseconds };
}
