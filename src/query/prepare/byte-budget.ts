/** Keeps a cache within a size. Entries leave oldest first, but one that has been used goes round once more. */

export interface BudgetEntry {
  readonly bytes: number;
  /** Set at each hit, which is all that a hit costs. */
  used: boolean;
}

export class ByteBudget<Entry extends BudgetEntry> {
  readonly #entries = new Set<Entry>();
  readonly #evict: (entry: Entry) => void;
  #freeBytes: number;

  constructor(bytes: number, evict: (entry: Entry) => void) {
    this.#freeBytes = bytes;
    this.#evict = evict;
  }

  /** Makes room first, so the new entry is never the one to go. */
  add(entry: Entry): void {
    this.#freeBytes -= entry.bytes;
    for (const oldest of this.#entries) {
      if (this.#freeBytes >= 0) break;
      if (oldest.used) this.#spare(oldest);
      else this.remove(oldest);
    }
    this.#entries.add(entry);
  }

  remove(entry: Entry): void {
    this.#entries.delete(entry);
    this.#freeBytes += entry.bytes;
    this.#evict(entry);
  }

  #spare(entry: Entry): void {
    entry.used = false;
    this.#entries.delete(entry);
    this.#entries.add(entry);
  }
}
