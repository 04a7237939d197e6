/**
 * A shard's prepared statements. An entry records what its client was told of the variables and result columns, and
 * is planned on first use and again after a schema change. A plan that differs from that record is never run: the
 * client is answered Unprepared, and learns the new shape by preparing again. So it does not matter if two shards
 * see a schema change at different moments.
 */
import { readInt32 } from "../../model/byte-span.ts";
import { DatabaseError, invalid } from "../../model/errors.ts";
import type { QueryContext } from "../context.ts";
import type { Prepared } from "../processor.ts";
import type { ColumnSpec } from "../result.ts";
import { type BudgetEntry, ByteBudget } from "./byte-budget.ts";
import { estimatePlanBytes, Plan, type Source } from "./plan.ts";

const budgetBytes = 32 * 1024 * 1024;
/** Keeps one statement to about half of the budget. */
const maxTextLength = 1024 * 1024;
const idBytes = 16;

/** A prepared statement as plain data, which is how other shards learn of it. */
export interface Registration {
  readonly source: Source;
  readonly variablesDigest: string;
  readonly resultDigest: string;
}

interface Entry extends BudgetEntry {
  readonly id: Uint8Array;
  readonly registration: Registration;
  readonly resultColumnsChanged: boolean;
  prepared: (Prepared & { readonly statement: Plan }) | undefined;
}

export class PreparedCache {
  readonly #context: QueryContext;
  /** By the first 32 bits of the id, which a lookup can read without allocating. */
  readonly #buckets = new Map<number, readonly Entry[]>();
  readonly #budget = new ByteBudget<Entry>(budgetBytes, (entry) => this.#unlink(entry));

  constructor(context: QueryContext) {
    this.#context = context;
  }

  prepare(source: Source): { prepared: Prepared; registration: Registration } {
    if (source.text.length > maxTextLength)
      throw invalid(`A prepared statement may have at most ${maxTextLength} characters`);
    const plan = new Plan(this.#context, source);
    const registration = registrationOf(source, plan);
    return { prepared: attach(this.#enter(registration), plan), registration };
  }

  register(registration: Registration): void {
    this.#enter(registration);
  }

  find(bytes: Uint8Array, idStart: number, idLength: number): Prepared {
    const entry = idLength === idBytes ? this.#lookUp(bytes, idStart) : undefined;
    if (!entry) throw unprepared(bytes.subarray(idStart, idStart + idLength));
    entry.used = true;
    const { prepared } = entry;
    return prepared?.statement.isCurrent(this.#context.metadata.current) ? prepared : this.#planAgain(entry);
  }

  #planAgain(entry: Entry): Prepared {
    const { source } = entry.registration;
    entry.prepared = undefined;
    try {
      const plan = new Plan(this.#context, source);
      if (sameShape(registrationOf(source, plan), entry.registration)) return attach(entry, plan);
    } catch (error) {
      // The client meets the same error when it prepares again.
      if (!(error instanceof DatabaseError)) throw error;
    }
    throw unprepared(entry.id);
  }

  #enter(registration: Registration): Entry {
    const id = idOf(registration.source);
    const known = this.#lookUp(id, 0);
    if (known && sameShape(known.registration, registration)) return known;
    const resultColumnsChanged =
      known !== undefined &&
      (known.resultColumnsChanged || known.registration.resultDigest !== registration.resultDigest);
    if (known) this.#budget.remove(known);
    const bytes = estimatePlanBytes(registration.source.text);
    const entry = { id, registration, resultColumnsChanged, prepared: undefined, bytes, used: false };
    this.#budget.add(entry);
    const index = readInt32(id, 0);
    this.#buckets.set(index, [...(this.#buckets.get(index) ?? []), entry]);
    return entry;
  }

  #lookUp(bytes: Uint8Array, start: number): Entry | undefined {
    const bucket = this.#buckets.get(readInt32(bytes, start));
    if (bucket === undefined) return undefined;
    for (const entry of bucket) if (isIdAt(entry.id, bytes, start)) return entry;
    return undefined;
  }

  #unlink(entry: Entry): void {
    const index = readInt32(entry.id, 0);
    const others = this.#buckets.get(index)?.filter((other) => other !== entry) ?? [];
    if (others.length > 0) this.#buckets.set(index, others);
    else this.#buckets.delete(index);
  }
}

function attach(entry: Entry, statement: Plan): Prepared {
  entry.prepared = { id: entry.id, statement, resultColumnsChanged: entry.resultColumnsChanged };
  return entry.prepared;
}

function isIdAt(id: Uint8Array, bytes: Uint8Array, start: number): boolean {
  for (let index = 0; index < idBytes; index++) if (id[index] !== bytes[start + index]) return false;
  return true;
}

function idOf({ keyspace, text }: Source): Uint8Array {
  const hasher = new Bun.CryptoHasher("sha256").update(JSON.stringify([keyspace])).update(text);
  return Uint8Array.from(hasher.digest().subarray(0, idBytes));
}

function registrationOf(source: Source, plan: Plan): Registration {
  return { source, variablesDigest: digestOf(plan.variables), resultDigest: digestOf(plan.resultColumns) };
}

function digestOf(columns: readonly ColumnSpec[]): string {
  return Bun.hash(JSON.stringify(columns)).toString(36);
}

function sameShape(left: Registration, right: Registration): boolean {
  return left.variablesDigest === right.variablesDigest && left.resultDigest === right.resultDigest;
}

function unprepared(id: Uint8Array): DatabaseError {
  const idHex = id.toHex();
  return new DatabaseError({ kind: "unprepared", idHex }, `No prepared statement with ID ${idHex} found.`);
}
