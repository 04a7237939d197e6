/** A node's checked options as plain data, so that a shard needs neither the option table nor its parsers. */
import type { OptionValue } from "../../query/system-tables/node-inspector.ts";
import type { Settings } from "./options.ts";

export type Source = OptionValue["source"];

export interface Configuration {
  readonly settings: Settings;
  readonly origins: Readonly<Record<string, { readonly type: string; readonly source: Source }>>;
  /** What to tell the operator about options that had no effect. */
  readonly notices: readonly string[];
}

/** A checked new value for a live option. */
export interface OptionChange {
  readonly name: string;
  readonly value: unknown;
}

/** One shard's copy. `settings` is always the same object, so whoever holds it sees each change. */
export class LiveConfiguration {
  readonly settings: Settings;
  readonly #origins: Configuration["origins"];
  readonly #changed = new Set<string>();

  constructor({ settings, origins }: Configuration) {
    this.settings = { ...settings };
    this.#origins = origins;
  }

  apply({ name, value }: OptionChange): void {
    Object.assign(this.settings, { [name]: value });
    this.#changed.add(name);
  }

  describe(): OptionValue[] {
    const values: Record<string, unknown> = this.settings;
    return Object.entries(this.#origins).map(([name, { type, source }]) => ({
      name,
      type,
      source: this.#changed.has(name) ? "cql" : source,
      json: JSON.stringify(values[name]),
    }));
  }
}
