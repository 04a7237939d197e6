/** Plans CREATE, ALTER and DROP TYPE. Definitions hold user types by value, so ALTER rewrites all that use one. */
import type { Keyspace, MetadataChange } from "../../model/cluster/metadata.ts";
import { invalid } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import { type CqlType, isMultiCell, nativeTypeNames, type UserType } from "../../model/types/cql-type.ts";
import { containsType } from "../../model/types/type-relations.ts";
import type {
  AlterTypeStatement,
  CreateTypeStatement,
  DropTypeStatement,
  FieldDeclaration,
  TypeChange,
} from "../syntax/ast/schema-statements.ts";
import { checkName, checkTypeSizes, maxTypeFields } from "./limits.ts";
import type { Planning } from "./planning.ts";
import { checkElementOrder, checkTable } from "./table-rules.ts";
import { checkTypeChange } from "./type-change.ts";

type Field = UserType["fields"][number];

/** In `system_schema`, a user type of such a name could not be told from the built-in one. */
const builtInNames: readonly string[] = [...nativeTypeNames, "varchar", "frozen"];

export function planCreateType(statement: CreateTypeStatement, planning: Planning): MetadataChange[] {
  const { keyspaceName: keyspace } = planning;
  const { name } = statement.type;
  checkName("Type", name);
  if (builtInNames.includes(name)) throw invalid(`Invalid (reserved) user type name ${name}`);
  if (planning.keyspace().types.has(name)) {
    if (statement.ifNotExists) return [];
    throw invalid(`A user type of name ${keyspace}.${name} already exists`);
  }
  const fields = statement.fields.map((field) => resolveField(field, planning));
  return [{ kind: "put-type", type: checkUserType({ kind: "udt", keyspace, name, fields, frozen: false }) }];
}

export function planAlterType(statement: AlterTypeStatement, planning: Planning): MetadataChange[] {
  const { name } = statement.type;
  if (statement.ifExists && !planning.findKeyspace()?.types.has(name)) return [];
  const keyspace = planning.keyspace();
  const current = requireType(keyspace, name);
  const fields = changeFields(current, statement.change, planning);
  if (fields === current.fields) return [];
  const altered = checkUserType({ ...current, fields });
  const rewrite = <Member extends Field>(member: Member) => ({ ...member, type: substitute(member.type, altered) });
  return [
    { kind: "put-type", type: altered },
    ...typesUsing(keyspace, name).map((user): MetadataChange => {
      return { kind: "put-type", type: checkUserType({ ...user, fields: user.fields.map(rewrite) }) };
    }),
    ...tablesUsing(keyspace, name).map(({ definition }): MetadataChange => {
      const table = { ...definition, columns: definition.columns.map(rewrite) };
      checkTable(table);
      return { kind: "alter-table", table };
    }),
  ];
}

export function planDropType({ type: { name }, ifExists }: DropTypeStatement, planning: Planning): MetadataChange[] {
  if (ifExists && !planning.findKeyspace()?.types.has(name)) return [];
  const keyspace = planning.keyspace();
  const type = requireType(keyspace, name);
  const user = typesUsing(keyspace, name)[0] ?? tablesUsing(keyspace, name)[0];
  if (!user) return [{ kind: "drop-type", keyspace: type.keyspace, name }];
  const noun = "fields" in user ? "user type" : "table";
  throw invalid(`Cannot drop user type ${qualified(type)} as it is still used by ${noun} ${qualified(user)}`);
}

function changeFields(type: UserType, change: TypeChange, planning: Planning): readonly Field[] {
  switch (change.kind) {
    case "add":
      if (change.ifNotExists && type.fields.some(({ name }) => name === change.field.name)) return type.fields;
      return addField(type, resolveField(change.field, planning), planning.keyspace());
    case "rename": {
      if (change.renamings.length > maxTypeFields) throw invalid(`ALTER TYPE can name at most ${maxTypeFields} fields`);
      let { fields } = type;
      for (const { from, to } of change.renamings) {
        if (change.ifExists && !fields.some(({ name }) => name === from)) continue;
        fields = replaceField(fields, from, (field) => ({ ...field, name: to }));
      }
      return fields;
    }
    case "alter":
      return replaceField(type.fields, change.field.name, (field) => {
        const retyped = resolveField(change.field, planning);
        checkTypeChange(field.name, field.type, retyped.type, true);
        return retyped;
      });
  }
}

function addField(type: UserType, field: Field, keyspace: Keyspace): Field[] {
  const refuse = (reason: string) =>
    invalid(`Cannot add new field ${field.name} to type ${qualified(type)}: ${reason}`);
  if (type.fields.some(({ name }) => name === field.name)) throw refuse("a field of the same name already exists");
  if (uses([field], type.name)) throw refuse("this would create a circular reference");
  // A value with one more null field would hash to another token, and lose its partition.
  const keyed = keyspace.tables.values().find((table) => uses(table.partitionKey, type.name));
  if (keyed) throw refuse(`it is used in the partition key of table ${qualified(keyed)}`);
  return [...type.fields, field];
}

function replaceField(fields: readonly Field[], name: string, replace: (field: Field) => Field): Field[] {
  if (!fields.some((field) => field.name === name)) throw invalid(`Unknown field ${name} in user type`);
  return fields.map((field) => (field.name === name ? replace(field) : field));
}

function resolveField({ name, type }: FieldDeclaration, planning: Planning): Field {
  return { name, type: planning.resolveType(type) };
}

function checkUserType(userType: UserType): UserType {
  if (userType.fields.length > maxTypeFields) throw invalid(`A user type can have at most ${maxTypeFields} fields`);
  checkTypeSizes(`user type ${qualified(userType)}`, userType.fields);
  const seen = new Set<string>();
  for (const { name, type } of userType.fields) {
    checkName("Field", name);
    if (seen.has(name)) throw invalid(`Duplicate field name ${name} in type ${userType.name}`);
    seen.add(name);
    if (type.kind === "counter") throw invalid("A user type cannot contain counters");
    if (type.kind === "udt" && isMultiCell(type))
      throw invalid("A user type cannot contain non-frozen user type fields");
    checkElementOrder(name, type);
  }
  return userType;
}

function requireType({ definition, types }: Keyspace, name: string): UserType {
  const type = types.get(name);
  if (!type) throw invalid(`No user type named ${definition.name}.${name} exists`);
  return type;
}

function qualified({ keyspace, name }: UserType | Table): string {
  return `${keyspace}.${name}`;
}

function uses(members: readonly Field[], typeName: string): boolean {
  return members.some(({ type }) => containsType(type, (inner) => inner.kind === "udt" && inner.name === typeName));
}

function typesUsing({ types }: Keyspace, typeName: string): UserType[] {
  return [...types.values()].filter((type) => uses(type.fields, typeName));
}

function tablesUsing({ tables }: Keyspace, typeName: string): Table[] {
  return [...tables.values()].filter((table) => uses(table.columns, typeName));
}

function substitute(type: CqlType, altered: UserType): CqlType {
  const inside = (inner: CqlType) => substitute(inner, altered);
  switch (type.kind) {
    case "list":
    case "set":
    case "vector":
      return { ...type, element: inside(type.element) };
    case "map":
      return { ...type, key: inside(type.key), value: inside(type.value) };
    case "tuple":
      return { ...type, elements: type.elements.map(inside) };
    case "udt":
      if (type.name === altered.name) return { ...type, fields: altered.fields };
      return { ...type, fields: type.fields.map((field) => ({ ...field, type: inside(field.type) })) };
    default:
      return type;
  }
}
