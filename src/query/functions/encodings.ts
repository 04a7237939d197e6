/** The functions that give a value in another encoding: as a blob, as JSON, or as a partition's token. */
import { invalid } from "../../model/errors.ts";
import { type CqlType, types } from "../../model/types/cql-type.ts";
import { fromJson } from "../../model/types/json/from-json.ts";
import { parseJson } from "../../model/types/json/parse-json.ts";
import { toJson } from "../../model/types/json/to-json.ts";
import { decodeText, encodeBigint, encodeText } from "../../model/types/scalars.ts";
import { excerpt } from "../../model/types/text/excerpt.ts";
import { validatorOf } from "../../model/types/validate.ts";
import {
  type FunctionFamily,
  failing,
  type NativeFunction,
  nullableOverload,
  overload,
  soleArgumentType,
} from "./overload.ts";

function asBlob(type: CqlType): NativeFunction {
  return ({ name }) => [nullableOverload(name, [type], types.blob, ([value = null]) => value)];
}

function blobAs(type: CqlType): NativeFunction {
  return ({ name }) => {
    const validate = validatorOf(type);
    const check = (blob: Uint8Array) => {
      const problem = validate(blob, 0, blob.length);
      if (problem === undefined) return blob;
      throw invalid(
        `In call to function system.${name}, value 0x${excerpt(blob.toHex())} ` +
          `is not a valid binary representation for type ${type.kind}: ${problem}`,
      );
    };
    return [overload(name, [types.blob], type, check)];
  };
}

const blobFunctions = Object.entries({ ...types, varchar: types.text })
  .filter(([name]) => name !== "blob")
  .flatMap(([name, type]) => [[`${name}_as_blob`, asBlob(type)] as const, [`blob_as_${name}`, blobAs(type)] as const]);

export const encodingFunctions: FunctionFamily = {
  ...Object.fromEntries(blobFunctions),

  to_json: (site) => {
    const type = soleArgumentType(site);
    return [nullableOverload(site.name, [type], types.text, ([value = null]) => encodeText(toJson(type, value)))];
  },

  from_json: ({ name, expected }) => {
    if (!expected)
      throw invalid("fromJson() needs to know the type to make, so in a selection clause it needs a type hint");
    const convert = (text: Uint8Array) => fromJson(expected, parseJson(decodeText(text)));
    return [overload(name, [types.text], expected, failing(name, [types.text], "fromJson()", convert))];
  },

  token: ({ name, table, context }) => {
    const parameters = table.partitionKey.map((column) => column.type);
    return [
      nullableOverload(name, parameters, types.bigint, (components) => {
        if (!components.every((component) => component !== null)) return null;
        const { key } = context.builders;
        key.beginPartition(components.length);
        for (const component of components) key.addPartitionComponent(component, 0, component.length);
        return encodeBigint(key.token());
      }),
    ];
  },
};
