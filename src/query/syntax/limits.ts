/** The bounds on one statement. Whatever walks a syntax tree may recurse freely, because its height is bounded here. */
import { invalid } from "../../model/errors.ts";

export const maxStatementCharacters = 16 * 1024 * 1024;
/** Bounds the memory of the tree, which the length alone would let grow to hundreds of megabytes. */
export const maxStatementTokens = 1_000_000;
/** The protocol counts bound values in 16 bits. */
export const maxMarkers = 65_535;
const maxNestingLevels = 100;

/**
 * Measures the height of the tree while it is built. Brackets grow it downwards, by recursion. A chain such as
 * `a + b + c` or `a.b.c` grows it upwards, in a loop: each link pushes all that the chain holds so far one level down.
 */
export class Nesting {
  #depth = 0;
  #deepest = 0;

  enter(): void {
    this.#reach(++this.#depth);
  }

  leave(): void {
    this.#depth--;
  }

  /** Returns what `endChain` needs. */
  startChain(): number {
    const deepestOutside = this.#deepest;
    this.#deepest = this.#depth;
    return deepestOutside;
  }

  addLink(): void {
    this.#reach(this.#deepest + 1);
  }

  endChain(deepestOutside: number): void {
    this.#reach(deepestOutside);
  }

  #reach(level: number): void {
    if (level > maxNestingLevels) {
      throw invalid(`Expressions and types may be nested at most ${maxNestingLevels} levels deep`);
    }
    if (level > this.#deepest) this.#deepest = level;
  }
}
