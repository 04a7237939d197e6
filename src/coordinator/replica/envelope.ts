/** A mutation or read command on its way to a replica: the version of the tablet map that routed it, flags, itself. */
import { type ByteSpan, copyBytes, readLittleUint32, spanOf, writeLittleUint32 } from "../../model/byte-span.ts";
import type { Placement } from "../../model/cluster/metadata.ts";

const headerBytes = 5;

export const envelopeFlags = {
  none: 0,
  /** Of a write: sync it in periodic mode too. */
  sync: 1,
  /** Of a read: answer without the rows. */
  digestOnly: 2,
} as const;

/** Owns its bytes, and so also serves the coordinator as its copy of the request. */
export function enclose(request: ByteSpan, placement: Placement, flags: number): ByteSpan {
  const bytes = new Uint8Array(headerBytes + request.length);
  writeLittleUint32(bytes, 0, placement.sinceVersion);
  bytes[4] = flags;
  copyBytes(request.bytes, request.start, request.length, bytes, headerBytes);
  return spanOf(bytes);
}

export function versionOf(envelope: ByteSpan): number {
  return readLittleUint32(envelope.bytes, envelope.start);
}

export function hasFlag(envelope: ByteSpan, flag: number): boolean {
  return ((envelope.bytes[envelope.start + 4] as number) & flag) !== 0;
}

export function setFlags(envelope: ByteSpan, flags: number): void {
  envelope.bytes[envelope.start + 4] = flags;
}

export function contentOf({ bytes, start, length }: ByteSpan): ByteSpan {
  return { bytes, start: start + headerBytes, length: length - headerBytes };
}
