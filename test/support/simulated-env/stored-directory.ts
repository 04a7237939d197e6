/** A directory's names twice over: as the process sees them, and as the device holds them. */
import type { SeededRandom } from "./seeded-random.ts";
import type { StoredFile } from "./stored-file.ts";

export type Stored = StoredFile | StoredDirectory;

/** A name and what it now stands for, if anything. */
type Binding = readonly [name: string, target: Stored | undefined];

export class StoredDirectory {
  /** The number of changes so far. A sync covers those that were made before it began. */
  changeCount = 0;
  entries = new Map<string, Stored>();
  readonly #durable = new Map<string, Stored>();
  #unsynced: { number: number; bindings: Binding[] }[] = [];

  /** The bindings of one change survive a crash together or not at all. */
  change(...bindings: Binding[]): void {
    bind(this.entries, bindings);
    this.#unsynced.push({ number: ++this.changeCount, bindings });
  }

  /** Makes one name durable, and leaves the others as they are. */
  syncName(name: string): void {
    bind(this.#durable, [[name, this.entries.get(name)]]);
    for (const change of this.#unsynced) change.bindings = change.bindings.filter(([other]) => other !== name);
  }

  sync(changeCount: number): void {
    for (const { number, bindings } of this.#unsynced) if (number <= changeCount) bind(this.#durable, bindings);
    this.#unsynced = this.#unsynced.filter(({ number }) => number > changeCount);
  }

  losePower(random: SeededRandom): void {
    for (const { bindings } of this.#unsynced) if (random.chance(0.5)) bind(this.#durable, bindings);
    this.#unsynced = [];
    this.entries = new Map(this.#durable);
    for (const entry of this.entries.values()) entry.losePower(random);
  }
}

function bind(entries: Map<string, Stored>, bindings: readonly Binding[]): void {
  for (const [name, target] of bindings) {
    if (target) entries.set(name, target);
    else entries.delete(name);
  }
}
