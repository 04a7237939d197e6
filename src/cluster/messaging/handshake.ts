/**
 * The two greetings that open a connection between nodes. Their envelope is the same in every wire version, so that
 * any two versions can tell each other why they cannot talk:
 *
 *     "MSNA" | wire version (2 bytes) | length (2) | CRC-32 of the JSON (4) | JSON
 */
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { protocolError } from "../../model/errors.ts";
import type { Endpoint } from "../../platform/env.ts";

export const wireVersion = 1;

/** From the first attempt to connect until the answer. */
export const handshakeTimeoutMs = 3000;

const magic = Buffer.from("MSNA");
const headerBytes = 12;

/** The caller sends this, and then nothing until it has the answer. */
export interface Hello {
  readonly clusterName: string;
  readonly from: HostId;
  /** The caller's own storage port, if the calling shard knows it. */
  readonly endpoint: Endpoint | undefined;
  /** Missing when the caller knows only an address. */
  readonly to: HostId | undefined;
  readonly shard: number;
}

export type Answer = { readonly host: HostId } | { readonly refusal: string };

export interface Greeting {
  readonly version: number;
  readonly fields: Readonly<Record<string, unknown>>;
  /** What came after it. */
  readonly rest: Uint8Array;
}

export function encodeGreeting(fields: Hello | Answer): Uint8Array<ArrayBuffer> {
  const json = Buffer.from(JSON.stringify(fields));
  const header = Buffer.alloc(headerBytes);
  header.set(magic);
  header.writeUInt16BE(wireVersion, 4);
  header.writeUInt16BE(json.length, 6);
  header.writeUInt32BE(Bun.hash.crc32(json), 8);
  return Buffer.concat([header, json]);
}

export class GreetingReader {
  #bytes = Buffer.alloc(0);

  /** Undefined until the greeting is whole. Throws on anything that is not one. */
  push(chunk: Uint8Array): Greeting | undefined {
    const bytes = Buffer.concat([this.#bytes, chunk]);
    this.#bytes = bytes;
    const start = bytes.subarray(0, magic.length);
    if (!start.equals(magic.subarray(0, start.length))) throw protocolError("it does not speak Messina's protocol");
    if (bytes.length < headerBytes) return undefined;
    const end = headerBytes + bytes.readUInt16BE(6);
    if (bytes.length < end) return undefined;
    const json = bytes.subarray(headerBytes, end);
    if (Bun.hash.crc32(json) !== bytes.readUInt32BE(8)) throw protocolError("its greeting fails its checksum");
    return { version: bytes.readUInt16BE(4), fields: { ...JSON.parse(json.toString()) }, rest: bytes.subarray(end) };
  }
}

export function helloOf({ clusterName, from, endpoint, to, shard }: Greeting["fields"]): Hello {
  const isNamed = isName(clusterName) && isName(from) && (to === undefined || isName(to));
  if (isNamed && typeof shard === "number" && (endpoint === undefined || isEndpoint(endpoint))) {
    return { clusterName, from, endpoint, to, shard };
  }
  throw protocolError("its greeting is malformed");
}

/** Short enough to be quoted in a refusal. */
const maxNameLength = 4096;

function isName(value: unknown): value is string {
  return typeof value === "string" && value.length <= maxNameLength;
}

function isEndpoint(value: unknown): value is Endpoint {
  const { address, port } = (value ?? {}) as Partial<Endpoint>;
  return isName(address) && Number.isInteger(port);
}
