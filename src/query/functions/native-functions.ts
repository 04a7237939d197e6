/** All native functions by name. Each also answers to its older name without underscores, such as `toTimestamp`. */
import type { QualifiedName } from "../syntax/ast/names.ts";
import { aggregateFunctions } from "./aggregates.ts";
import { collectionFunctions } from "./collections.ts";
import { encodingFunctions } from "./encodings.ts";
import { maskFunctions } from "./masks.ts";
import { mathFunctions } from "./math.ts";
import type { NativeFunction } from "./overload.ts";
import { timeFunctions } from "./time.ts";

const functionsByName: ReadonlyMap<string, NativeFunction> = new Map(
  [aggregateFunctions, collectionFunctions, encodingFunctions, maskFunctions, mathFunctions, timeFunctions]
    .flatMap((family) => Object.entries(family))
    .flatMap(([name, native]) => [
      [name, native],
      [name.replaceAll("_", ""), native],
    ]),
);

export function findNativeFunction({ keyspace = "system", name }: QualifiedName): NativeFunction | undefined {
  return keyspace === "system" ? functionsByName.get(name) : undefined;
}
