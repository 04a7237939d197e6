/** Part of a larger buffer, named without the cost of a typed-array view. Its source says how long it is valid. */
export interface ByteSpan {
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly length: number;
}

export function spanOf(bytes: Uint8Array): ByteSpan {
  return { bytes, start: 0, length: bytes.length };
}

export function viewOf(span: ByteSpan): Uint8Array {
  return span.bytes.subarray(span.start, span.start + span.length);
}

export function copyOf(span: ByteSpan): Uint8Array {
  return new Uint8Array(viewOf(span));
}

/** Below this length a loop beats the call into the runtime. */
const shortCopyBytes = 16;

/** Copies without allocating. */
export function copyBytes(source: Uint8Array, start: number, length: number, target: Uint8Array, at: number): void {
  if (length >= shortCopyBytes) {
    Buffer.prototype.copy.call(source, target, at, start, start + length);
    return;
  }
  for (let index = 0; index < length; index++) target[at + index] = source[start + index] as number;
}

/** Big-endian, as in the native protocol. */
export function readInt32(bytes: Uint8Array, at: number): number {
  const high = ((bytes[at] as number) << 24) | ((bytes[at + 1] as number) << 16);
  return high | ((bytes[at + 2] as number) << 8) | (bytes[at + 3] as number);
}

export function writeInt32(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value >>> 24;
  bytes[at + 1] = value >>> 16;
  bytes[at + 2] = value >>> 8;
  bytes[at + 3] = value;
}

/** Little-endian, as in the engine's formats. */
export function readLittleUint32(bytes: Uint8Array, at: number): number {
  const low = (bytes[at] as number) | ((bytes[at + 1] as number) << 8);
  return (low | ((bytes[at + 2] as number) << 16) | ((bytes[at + 3] as number) << 24)) >>> 0;
}

export function writeLittleUint32(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >>> 8;
  bytes[at + 2] = value >>> 16;
  bytes[at + 3] = value >>> 24;
}
