/** The mutations of one request, held until all of them have been built, so that an error in one applies none. */
import { copyOf, spanOf } from "../../model/byte-span.ts";
import type { Mutation } from "../../model/data/builders.ts";
import { invalid } from "../../model/errors.ts";
import type { BoundValues } from "../request.ts";
import { bytesOfPart, type Key } from "../restrictions/keys.ts";

/** IN multiplies a value, so the size of a frame does not bound this. */
const maxRequestBytes = 32 * 1024 * 1024;

/** Holding, routing and logging a mutation has a cost however small it is. */
export const mutationOverheadBytes = 256;

export class MutationSet {
  readonly mutations: Mutation[] = [];
  #bytes = 0;

  get bytes(): number {
    return this.#bytes;
  }

  add(mutation: Mutation): void {
    this.charge(mutationOverheadBytes + mutation.length);
    this.mutations.push(spanOf(copyOf(mutation)));
  }

  /** Counts changes that the coordinator will make into mutations. */
  charge(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > maxRequestBytes) throw invalid(`One request may write at most ${maxRequestBytes} bytes`);
  }
}

/** Equal for keys of the same bytes. */
export function nameOfKey(key: Key, values: BoundValues): string {
  return key.map((part) => bytesOfPart(part, values).toHex()).join(":");
}
