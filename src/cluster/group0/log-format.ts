/**
 * The bytes of the group 0 log: a header, then frames. Each frame says how much of the file had been synced when it
 * was written, which tells a torn tail (nothing claims it was synced) from damage (a later frame does).
 */
import { readInt32, writeInt32 } from "../../model/byte-span.ts";
import { corruption, startupError } from "../../model/errors.ts";

const magic = 0x4d_47_30_4c; // "MG0L"
const formatVersion = 1;
const fileHeaderBytes = 12;
const frameHeaderBytes = 16;

interface Frame {
  readonly payload: Uint8Array;
  readonly syncedBytes: number;
  readonly end: number;
}

export interface LogContent {
  /** Those that are not empty. There is at least one. */
  readonly payloads: Uint8Array[];
  /** Whatever follows is a torn tail. */
  readonly intactBytes: number;
}

export function encodeNewLog(payload: Uint8Array): Uint8Array {
  const header = new Uint8Array(fileHeaderBytes);
  writeInt32(header, 0, magic);
  writeInt32(header, 4, formatVersion);
  writeInt32(header, 8, checksum(header.subarray(0, 8)));
  return Buffer.concat([header, encodeFrame(payload, 0)]);
}

export function encodeFrame(payload: Uint8Array, syncedBytes: number): Uint8Array {
  const frame = new Uint8Array(frameHeaderBytes + payload.length);
  writeInt32(frame, 4, payload.length);
  writeInt32(frame, 8, syncedBytes);
  writeInt32(frame, 12, checksum(payload));
  writeInt32(frame, 0, checksum(frame.subarray(4, frameHeaderBytes)));
  frame.set(payload, frameHeaderBytes);
  return frame;
}

export function decodeLog(bytes: Uint8Array, path: string): LogContent {
  const damagedAt = (position: number) => corruption(`The metadata log ${path} is damaged at byte ${position}`);
  const hasHeader = bytes.length >= fileHeaderBytes && readInt32(bytes, 0) === magic;
  if (!hasHeader || readInt32(bytes, 8) !== checksum(bytes.subarray(0, 8))) throw damagedAt(0);
  const version = readInt32(bytes, 4);
  if (version !== formatVersion) {
    throw startupError(`${path} has format ${version}, from a newer Messina; this one reads format ${formatVersion}`);
  }
  const payloads: Uint8Array[] = [];
  let end = fileHeaderBytes;
  for (let frame = frameAt(bytes, end); frame; frame = frameAt(bytes, end)) {
    if (frame.payload.length > 0) payloads.push(frame.payload);
    end = frame.end;
  }
  // The first frame is synced before the file gets its name, so it cannot be torn.
  if (payloads.length === 0 || wasSynced(bytes, end)) throw damagedAt(end);
  return { payloads, intactBytes: end };
}

/** The broken frame's length cannot be trusted, so later frames are looked for at every byte. */
function wasSynced(bytes: Uint8Array, position: number): boolean {
  for (let start = position + 1; start < bytes.length; start++) {
    if ((frameAt(bytes, start)?.syncedBytes ?? 0) > position) return true;
  }
  return false;
}

function frameAt(bytes: Uint8Array, start: number): Frame | undefined {
  const payloadStart = start + frameHeaderBytes;
  const end = payloadStart + (readInt32(bytes, start + 4) >>> 0);
  if (end > bytes.length || readInt32(bytes, start) !== checksum(bytes.subarray(start + 4, payloadStart))) return;
  const payload = bytes.subarray(payloadStart, end);
  if (readInt32(bytes, start + 12) !== checksum(payload)) return;
  return { payload, syncedBytes: readInt32(bytes, start + 8), end };
}

function checksum(bytes: Uint8Array): number {
  return Bun.hash.crc32(bytes) | 0;
}
