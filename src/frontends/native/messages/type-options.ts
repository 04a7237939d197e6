/** CQL types as result metadata names them. */
import type { CqlType, NativeTypeName } from "../../../model/types/cql-type.ts";
import type { BodyWriter } from "../wire/body-writer.ts";

const customCode = 0x00;
const compositeCodes = { list: 0x20, map: 0x21, set: 0x22, udt: 0x30, tuple: 0x31 } as const;

/** Before the version that gave a type its code, it travels as a custom type, by the name of Cassandra's class. */
const nativeTypes: Record<NativeTypeName, readonly [code: number, sinceVersion: number, className: string]> = {
  ascii: [0x01, 3, "AsciiType"],
  bigint: [0x02, 3, "LongType"],
  blob: [0x03, 3, "BytesType"],
  boolean: [0x04, 3, "BooleanType"],
  counter: [0x05, 3, "CounterColumnType"],
  decimal: [0x06, 3, "DecimalType"],
  double: [0x07, 3, "DoubleType"],
  float: [0x08, 3, "FloatType"],
  int: [0x09, 3, "Int32Type"],
  timestamp: [0x0b, 3, "TimestampType"],
  uuid: [0x0c, 3, "UUIDType"],
  text: [0x0d, 3, "UTF8Type"],
  varint: [0x0e, 3, "IntegerType"],
  timeuuid: [0x0f, 3, "TimeUUIDType"],
  inet: [0x10, 3, "InetAddressType"],
  date: [0x11, 4, "SimpleDateType"],
  time: [0x12, 4, "TimeType"],
  smallint: [0x13, 4, "ShortType"],
  tinyint: [0x14, 4, "ByteType"],
  duration: [0x15, 5, "DurationType"],
};

export function writeType(body: BodyWriter, type: CqlType, version: number): void {
  const code = codeOf(type, version);
  body.short(code);
  if (code === customCode) {
    body.string(classNameOf(type));
  } else if (type.kind === "udt") {
    body.string(type.keyspace);
    body.string(type.name);
    body.short(type.fields.length);
    for (const field of type.fields) {
      body.string(field.name);
      writeType(body, field.type, version);
    }
  } else {
    if (type.kind === "tuple") body.short(type.elements.length);
    for (const parameter of parametersOf(type)) writeType(body, parameter, version);
  }
}

function codeOf(type: CqlType, version: number): number {
  if (type.kind === "vector") return customCode;
  if (type.kind in compositeCodes) return compositeCodes[type.kind as keyof typeof compositeCodes];
  const [code, sinceVersion] = nativeTypes[type.kind as NativeTypeName];
  return version >= sinceVersion ? code : customCode;
}

function parametersOf(type: CqlType): readonly CqlType[] {
  if (type.kind === "list" || type.kind === "set") return [type.element];
  if (type.kind === "map") return [type.key, type.value];
  return type.kind === "tuple" ? type.elements : [];
}

function classNameOf(type: CqlType): string {
  const hex = (name: string) => Buffer.from(name).toString("hex");
  const named = (name: string, parameters: readonly string[] = parametersOf(type).map(classNameOf)) =>
    `org.apache.cassandra.db.marshal.${name}${parameters.length > 0 ? `(${parameters.join(",")})` : ""}`;
  switch (type.kind) {
    case "list":
      return named("ListType");
    case "set":
      return named("SetType");
    case "map":
      return named("MapType");
    case "tuple":
      return named("TupleType");
    case "vector":
      return named("VectorType", [`${classNameOf(type.element)} , ${type.dimensions}`]);
    case "udt": {
      const fields = type.fields.map((field) => `${hex(field.name)}:${classNameOf(field.type)}`);
      return named("UserType", [type.keyspace, hex(type.name), ...fields]);
    }
    default:
      return named(nativeTypes[type.kind][2]);
  }
}
