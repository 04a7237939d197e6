/** The tokens that a scan covers. */
import { maxToken, minToken } from "../../model/cluster/tablet-map.ts";
import { decodeBigint } from "../../model/types/scalars.ts";
import { evaluate } from "../expression/evaluate.ts";
import type { BoundValues } from "../request.ts";
import { isInclusive, isLowerBound, isUpperBound, type TokenRestriction } from "./restriction.ts";

/** Both ends are included. */
export interface TokenRange {
  readonly firstToken: bigint;
  readonly lastToken: bigint;
}

const wholeRing: readonly TokenRange[] = [{ firstToken: minToken, lastToken: maxToken }];

/** The one range that meets all of the restrictions, or none. */
export function bindTokenRanges(restrictions: readonly TokenRestriction[], values: BoundValues): readonly TokenRange[] {
  let ranges = wholeRing;
  for (const restriction of restrictions) {
    const token = evaluate(restriction.operand, values);
    ranges = token?.length ? clipRanges(ranges, rangeOf(restriction, decodeBigint(token))) : [];
  }
  return ranges;
}

function rangeOf(restriction: TokenRestriction, token: bigint): TokenRange {
  const gap = isInclusive(restriction) ? 0n : 1n;
  if (isLowerBound(restriction)) return { firstToken: token + gap, lastToken: maxToken };
  if (!isUpperBound(restriction)) return { firstToken: token, lastToken: token };
  // The least token is also where the ring ends, and tools that split the ring close their last range with it.
  return { firstToken: minToken, lastToken: token === minToken ? maxToken : token - gap };
}

/** The parts of the ranges that lie inside the window. */
export function clipRanges(ranges: readonly TokenRange[], window: TokenRange): TokenRange[] {
  const clipped: TokenRange[] = [];
  for (let { firstToken, lastToken } of ranges) {
    if (firstToken < window.firstToken) firstToken = window.firstToken;
    if (lastToken > window.lastToken) lastToken = window.lastToken;
    if (firstToken <= lastToken) clipped.push({ firstToken, lastToken });
  }
  return clipped;
}
