import { corruption, invalid, overloaded } from "../../model/errors.ts";

/** In the order of `wasm/fault.ts`. */
const faults = [
  () => overloaded("The shard has no memory left for this operation"),
  () => corruption("A block passed its checksum but cannot be decoded"),
  () => corruption("A mutation cannot be decoded"),
  () => invalid("A decimal in a clustering key, set element or map key may be at most 4096 bytes long"),
  () => new Error("Broken invariant: an SSTable's keys are written in order"),
];

export function errorOfFault(reason: number): Error {
  return faults[reason]?.() ?? new Error(`Unknown engine fault ${reason}`);
}
