/** LIKE patterns: `%` stands for any characters, `_` for one, and a backslash makes the next character literal. */
import { isAscii } from "node:buffer";
import { invalid } from "../errors.ts";
import { decodeText } from "./scalars.ts";

/** Keeps the work for each character of the text to at most 32 words. */
const maxWildcardSegmentLength = 1024;

const anyCharacter = -1;

/** The code points between two `%`. */
type Segment = readonly number[];

/** Takes UTF-8. Matching never backtracks, so its time is linear in the text. */
export function compileLike(pattern: Uint8Array): (text: Uint8Array) => boolean {
  const [first = [], ...middle] = parseSegments(decodeText(pattern));
  const last = middle.pop();
  const finders = middle.filter((segment) => segment.length > 0).map(finderOf);
  return (bytes) => {
    const text = codePointsOf(bytes);
    if (!last) return text.length === first.length && matchesAt(text, first, 0);
    const end = text.length - last.length;
    if (end < first.length || !matchesAt(text, first, 0) || !matchesAt(text, last, end)) return false;
    let at = first.length;
    return finders.every((find) => {
      at = find(text, at, end);
      return at >= 0;
    });
  };
}

function parseSegments(pattern: string): Segment[] {
  let segment: number[] = [];
  const segments = [segment];
  for (const [token, escaped] of pattern.matchAll(/\\(.)|./gsu)) {
    if (token === "%") {
      segment = [];
      segments.push(segment);
    } else segment.push(token === "_" ? anyCharacter : ((escaped ?? token).codePointAt(0) as number));
  }
  return segments;
}

function codePointsOf(bytes: Uint8Array): ArrayLike<number> {
  return isAscii(bytes) ? bytes : Array.from(decodeText(bytes), (character) => character.codePointAt(0) as number);
}

function matchesAt(text: ArrayLike<number>, segment: Segment, at: number): boolean {
  return segment.every((point, index) => point === anyCharacter || point === text[at + index]);
}

/** Gives the end of the first match within `from` and `to`, or -1. */
type Finder = (text: ArrayLike<number>, from: number, to: number) => number;

function finderOf(segment: Segment): Finder {
  if (!segment.includes(anyCharacter)) return literalFinder(segment);
  if (segment.length <= maxWildcardSegmentLength) return wildcardFinder(segment);
  throw invalid(
    `A part of a LIKE pattern that holds _ and lies between two % is limited to ${maxWildcardSegmentLength} characters`,
  );
}

/** Knuth, Morris and Pratt: after a mismatch, go on from the longest prefix that also ends the text matched so far. */
function literalFinder(segment: Segment): Finder {
  const fallbacks = [0];
  const advance = (matched: number, point: number | undefined) => {
    while (matched > 0 && segment[matched] !== point) matched = fallbacks[matched - 1] as number;
    return segment[matched] === point ? matched + 1 : 0;
  };
  for (const point of segment.slice(1)) fallbacks.push(advance(fallbacks.at(-1) as number, point));
  return (text, from, to) => {
    for (let at = from, matched = 0; at < to; at++) {
      matched = advance(matched, text[at]);
      if (matched === segment.length) return at + 1;
    }
    return -1;
  };
}

/** Shift-and: bit `n` of the state says that the segment's first `n + 1` characters end at the current place. */
function wildcardFinder(segment: Segment): Finder {
  const words = Math.ceil(segment.length / 32);
  const maskOf = (point: number) => {
    const mask = new Int32Array(words);
    segment.forEach((wanted, index) => {
      if (wanted === point || wanted === anyCharacter) mask[index >> 5] = (mask[index >> 5] as number) | (1 << index);
    });
    return mask;
  };
  const masks = new Map([...new Set(segment)].map((point) => [point, maskOf(point)]));
  const otherMask = maskOf(anyCharacter);
  const lastBit = 1 << (segment.length - 1);
  return (text, from, to) => {
    const state = new Int32Array(words);
    for (let at = from; at < to; at++) {
      const mask = masks.get(text[at] as number) ?? otherMask;
      for (let word = words - 1; word >= 0; word--) {
        const carry = word === 0 ? 1 : (state[word - 1] as number) >>> 31;
        state[word] = (((state[word] as number) << 1) | carry) & (mask[word] as number);
      }
      if ((state[words - 1] as number) & lastBit) return at + 1;
    }
    return -1;
  };
}
