/** UUIDs as 16 bytes: their text form, and the random, time-based and name-based kinds. */

/** The part of `Env.random` that is needed here. */
interface RandomBytes {
  fill(target: Uint8Array): void;
}

const uuidPattern = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/** A time UUID counts ticks of 100 ns from the start of the Gregorian calendar, in 60 bits. */
const unixEpochTicks = 0x01b2_1dd2_1381_4000n;
const ticksPerMs = 10_000n;
const maxTicks = (1n << 60n) - 1n;

export function parseUuid(text: string): Uint8Array | undefined {
  return uuidPattern.test(text) ? Uint8Array.fromHex(text.replaceAll("-", "")) : undefined;
}

export function formatUuid(uuid: Uint8Array): string {
  const hex = uuid.toHex();
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
}

export function uuidVersion(bytes: Uint8Array, start = 0): number {
  return (bytes[start + 6] as number) >>> 4;
}

export function randomUuid(random: RandomBytes): Uint8Array {
  const uuid = new Uint8Array(16);
  random.fill(uuid);
  return stamp(uuid, 4);
}

/** Version 3: the same name always gives the same UUID. */
export function nameUuid(name: string | Uint8Array): Uint8Array {
  return stamp(new Uint8Array(new Bun.CryptoHasher("md5").update(name).digest()), 3);
}

/** Makes time UUIDs that rise strictly, even while the clock stands still or steps back. */
export class TimeUuidSource {
  readonly #tail: Uint8Array;
  #lastTicks = 0n;

  constructor(random: RandomBytes) {
    this.#tail = randomUuid(random).subarray(8);
  }

  next(nowMs: number): Uint8Array {
    const ticks = BigInt(nowMs) * ticksPerMs + unixEpochTicks;
    this.#lastTicks = ticks > this.#lastTicks ? ticks : this.#lastTicks + 1n;
    return timeUuid(this.#lastTicks, this.#tail);
  }
}

/** The least or greatest time UUID of a millisecond; undefined if no UUID can hold that time. */
export function boundingTimeUuid(unixMs: bigint, bound: "min" | "max"): Uint8Array | undefined {
  const ticks = unixMs * ticksPerMs + unixEpochTicks + (bound === "max" ? ticksPerMs - 1n : 0n);
  if (ticks < 0n || ticks > maxTicks) return undefined;
  // The last eight bytes of a timeuuid are compared as signed.
  return timeUuid(ticks, new Uint8Array(8).fill(bound === "max" ? 0x7f : 0x80));
}

export function unixMsOfTimeUuid(uuid: Uint8Array): bigint {
  const view = new DataView(uuid.buffer, uuid.byteOffset, 16);
  const high = (view.getUint16(6) & 0x0fff) * 0x1_0000 + view.getUint16(4);
  return ((BigInt(high) << 32n) | BigInt(view.getUint32(0))) / ticksPerMs - unixEpochTicks / ticksPerMs;
}

function timeUuid(ticks: bigint, tail: Uint8Array): Uint8Array {
  const uuid = new Uint8Array(16);
  const view = new DataView(uuid.buffer);
  const high = Number(ticks >> 32n);
  view.setUint32(0, Number(ticks & 0xffff_ffffn));
  view.setUint16(4, high & 0xffff);
  view.setUint16(6, 0x1000 | (high >>> 16));
  uuid.set(tail, 8);
  return uuid;
}

function stamp(uuid: Uint8Array, version: number): Uint8Array {
  uuid[6] = ((uuid[6] as number) & 0x0f) | (version << 4);
  uuid[8] = ((uuid[8] as number) & 0x3f) | 0x80;
  return uuid;
}
