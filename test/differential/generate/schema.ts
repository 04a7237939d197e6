/** A random table, with the user types that it needs, and changes to it. */
import { type CqlType, types, type UserType } from "../../../src/model/types/cql-type.ts";
import type { Dice } from "./dice.ts";
import { bindable, literal, randomType, typeText } from "./values.ts";

export interface Column {
  readonly name: string;
  readonly type: CqlType;
  /** The few values that this column mostly takes, so that statements meet on the same rows. */
  readonly favourites: readonly string[];
}

/**
 * A table is written in one of three ways: with timestamps that the test chooses, which may be read back; with
 * conditions, whose timestamps the server chooses; or as counters.
 */
export type Style = "timestamps" | "conditions" | "counters";

const nonEmpty: Record<string, string> = { "''": "'a'", "0x": "0x00" };

export class Table {
  readonly name: string;
  readonly style: Style;
  readonly partitionKey: Column[];
  readonly clusteringKey: Column[];
  readonly descending: boolean[];
  readonly statics: Column[];
  readonly regulars: Column[];
  readonly #dice: Dice;
  readonly #userTypes: UserType[] = [];
  #columnCount = 0;

  constructor(dice: Dice, keyspace: string) {
    this.#dice = dice;
    this.name = `${keyspace}.t`;
    this.style = dice.pick(["timestamps", "timestamps", "timestamps", "timestamps", "conditions", "counters"]);
    dice.times(0, 2, (index) => this.#userTypes.push(this.#userType(keyspace, `u${index}`)));
    this.partitionKey = dice.times(1, 2, () => this.#keyColumn("p"));
    this.clusteringKey = dice.times(dice.chance(0.15) ? 0 : 1, 3, () => this.#keyColumn("c"));
    this.descending = this.clusteringKey.map(() => dice.chance(0.35));
    this.statics = dice.times(0, this.clusteringKey.length > 0 ? 2 : 0, () => this.#valueColumn("s"));
    this.regulars = dice.times(2, 6, () => this.#valueColumn("v"));
  }

  get primaryKey(): Column[] {
    return [...this.partitionKey, ...this.clusteringKey];
  }

  get values(): Column[] {
    return [...this.statics, ...this.regulars];
  }

  get columns(): Column[] {
    return [...this.primaryKey, ...this.values];
  }

  creation(): string[] {
    const userTypes = this.#userTypes.map(
      (type) => `CREATE TYPE ${type.keyspace}.${type.name} (${type.fields.map(declaration).join(", ")})`,
    );
    const columns = this.columns.map(
      (column) => declaration(column) + (this.statics.includes(column) ? " STATIC" : ""),
    );
    const key = [`(${names(this.partitionKey)})`, ...this.clusteringKey.map(({ name }) => name)].join(", ");
    const order = this.clusteringKey.map(({ name }, index) => `${name} ${this.descending[index] ? "DESC" : "ASC"}`);
    const options = [
      `default_time_to_live = ${this.style !== "counters" && this.#dice.chance(0.1) ? 200 : 0}`,
      ...(order.length > 0 ? [`CLUSTERING ORDER BY (${order.join(", ")})`] : []),
    ];
    const table = `CREATE TABLE ${this.name} (${columns.join(", ")}, PRIMARY KEY (${key}))`;
    return [...userTypes, `${table} WITH ${options.join(" AND ")}`];
  }

  /** Changes this description, and returns the statement that makes the same change. */
  alter(): string {
    if (this.regulars.length > 2 && this.#dice.chance(0.5)) {
      return `ALTER TABLE ${this.name} DROP ${this.regulars.shift()?.name}`;
    }
    const column = this.#valueColumn("v");
    this.regulars.push(column);
    return `ALTER TABLE ${this.name} ADD ${declaration(column)}`;
  }

  #userType(keyspace: string, name: string): UserType {
    const rules = { userTypes: this.#userTypes, ordered: true, frozen: true, levels: 1 };
    const fields = this.#dice.times(1, 3, (index) => ({ name: `f${index}`, type: randomType(this.#dice, rules) }));
    return { kind: "udt", keyspace, name, fields, frozen: true };
  }

  #keyColumn(prefix: string): Column {
    const rules = { userTypes: this.#userTypes, ordered: true, frozen: true, levels: this.#dice.between(0, 2) };
    return this.#column(prefix, randomType(this.#dice, rules));
  }

  #valueColumn(prefix: string): Column {
    const rules = { userTypes: this.#userTypes, ordered: false, frozen: this.#dice.chance(0.25), levels: 2 };
    return this.#column(prefix, this.style === "counters" ? types.counter : randomType(this.#dice, rules));
  }

  #column(prefix: string, type: CqlType): Column {
    const drawn = this.#dice.times(3, 4, () => literal(this.#dice, type));
    // A partition key cannot be empty.
    const favourites = prefix === "p" ? drawn.map((text) => nonEmpty[text] ?? text) : drawn;
    return { name: `${prefix}${this.#columnCount++}`, type, favourites };
  }
}

function declaration({ name, type }: Pick<Column, "name" | "type">): string {
  return `${name} ${typeText(type)}`;
}

export function names(columns: readonly Column[]): string {
  return columns.map(({ name }) => name).join(", ");
}

export function valueFor(dice: Dice, { type, favourites }: Column): string {
  return bindable(type, dice.chance(0.9) ? dice.pick(favourites) : literal(dice, type));
}
