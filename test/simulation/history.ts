/** What happened in one run: the order of its events, their digest, and the promises that were broken. */

/** Moments on the history's own clock, on which no two events coincide. An unknown outcome never ends. */
export interface Interval {
  readonly began: number;
  readonly ended: number;
}

export interface Violation {
  readonly check: string;
  readonly message: string;
}

export class History {
  readonly violations: Violation[] = [];
  readonly #digest = new Bun.CryptoHasher("sha1");
  readonly #nowMs: () => number;
  readonly #print: ((line: string) => void) | undefined;
  #moment = 0;

  constructor(nowMs: () => number, print?: (line: string) => void) {
    this.#nowMs = nowMs;
    this.#print = print;
  }

  tick(): number {
    return ++this.#moment;
  }

  /** Every delay is drawn from the one source of chance, so the times make the digest cover all that nodes do. */
  note(event: string): void {
    const line = `${this.#nowMs().toFixed(3).padStart(10)} ${event}`;
    this.#digest.update(line);
    this.#print?.(line);
  }

  violate(check: string, message: string): void {
    this.violations.push({ check, message });
    this.note(`VIOLATION of ${check}: ${message}`);
  }

  digest(): string {
    return this.#digest.copy().digest("hex").slice(0, 16);
  }
}
