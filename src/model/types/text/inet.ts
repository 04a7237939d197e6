/** IPv4 and IPv6 addresses as text. Host names are never looked up. */
import { dataViewOf } from "../scalars.ts";

export function parseInet(text: string): Uint8Array | undefined {
  return text.includes(":") ? parseIpv6(text) : parseIpv4(text);
}

function parseIpv4(text: string): Uint8Array | undefined {
  if (!/^\d{1,3}(\.\d{1,3}){3}$/.test(text)) return undefined;
  const octets = text.split(".").map(Number);
  return octets.every((octet) => octet < 256) ? Uint8Array.from(octets) : undefined;
}

function parseIpv6(text: string): Uint8Array | undefined {
  const tailStart = text.lastIndexOf(":") + 1;
  const ipv4 = parseIpv4(text.slice(tailStart))?.toHex();
  const hexOnly = ipv4 ? `${text.slice(0, tailStart)}${ipv4.slice(0, 4)}:${ipv4.slice(4)}` : text;
  const [head = [], tail, ...more] = hexOnly.split("::", 3).map((half) => (half === "" ? [] : half.split(":", 9)));
  const zeros = tail ? Array<string>(Math.max(8 - head.length - tail.length, 1)).fill("0") : [];
  const groups = [...head, ...zeros, ...(tail ?? [])];
  if (more.length > 0 || groups.length !== 8 || !groups.every((group) => /^[\da-f]{1,4}$/i.test(group)))
    return undefined;
  return Uint8Array.fromHex(groups.map((group) => group.padStart(4, "0")).join(""));
}

/** IPv6 takes the short form of RFC 5952. */
export function formatInet(address: Uint8Array): string {
  if (address.length === 4) return address.join(".");
  const view = dataViewOf(address);
  const full = Array.from({ length: 8 }, (_, group) => view.getUint16(2 * group).toString(16)).join(":");
  if (full.startsWith("0:0:0:0:0:ffff:")) return `::ffff:${formatInet(address.subarray(12))}`;
  const [longest] = [...full.matchAll(/\b0(:0)+\b/g)].sort((left, right) => right[0].length - left[0].length);
  if (!longest) return full;
  return `${full.slice(0, Math.max(longest.index - 1, 0))}::${full.slice(longest.index + longest[0].length + 1)}`;
}
