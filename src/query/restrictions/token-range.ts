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
  if (restrictions.length === 0) return wholeRing;
  let firstToken = minToken;
  let lastToken = maxToken;
  for (const restriction of restrictions) {
    const bytes = evaluate(restriction.operand, values);
    if (bytes === null || bytes.length === 0) return [];
    const token = decodeBigint(bytes);
    // The least token is also where the ring ends, and tools that split the ring close their last range with it.
    if (isUpperBound(restriction) && token === minToken) continue;
    const gap = isInclusive(restriction) ? 0n : 1n;
    if (!isUpperBound(restriction) && token + gap > firstToken) firstToken = token + gap;
    if (!isLowerBound(restriction) && token - gap < lastToken) lastToken = token - gap;
  }
  return firstToken <= lastToken ? [{ firstToken, lastToken }] : [];
}
