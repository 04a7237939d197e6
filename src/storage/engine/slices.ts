/** A command's slices are pairs of key suffixes, each behind its 32-bit length. */

interface Slice {
  readonly start: Buffer;
  end: Buffer;
}

/** Drops the empty slices, joins those that overlap, and puts the rest in the order of reading. */
export function normalizeSlices(encoded: Uint8Array, reversed: boolean): Uint8Array {
  const slices = decode(Buffer.from(encoded)).filter(({ start, end }) => compare(start, end) < 0);
  const disjoint: Slice[] = [];
  for (const slice of slices.sort((left, right) => compare(left.start, right.start))) {
    const last = disjoint.at(-1);
    if (!last || compare(last.end, slice.start) < 0) disjoint.push(slice);
    else if (compare(last.end, slice.end) < 0) last.end = slice.end;
  }
  if (reversed) disjoint.reverse();
  return Buffer.concat(disjoint.flatMap(({ start, end }) => [start, end]));
}

function decode(encoded: Buffer): Slice[] {
  let at = 0;
  const nextBound = () => {
    const start = at;
    at += 4 + encoded.readUInt32LE(at);
    return encoded.subarray(start, at);
  };
  const slices: Slice[] = [];
  while (at < encoded.length) slices.push({ start: nextBound(), end: nextBound() });
  return slices;
}

function compare(left: Buffer, right: Buffer): number {
  return left.compare(right, 4, right.length, 4, left.length);
}
