import { copyOf, spanOf } from "../byte-span.ts";
import type { Page, Position, ReadCommand } from "./read.ts";
import { commandField, commandFields, setCommandField } from "./read-command.ts";

/** Gathers one page from several reads: of consecutive tablets, or of one that had to wait on the way. */
export class PageAssembler {
  readonly #parts: Uint8Array[] = [];
  #length = 0;
  #rowCount = 0;
  #tombstoneCount = 0;
  #digest = 0;

  get length(): number {
    return this.#length;
  }

  /** Copies the rows. */
  add(part: Page): void {
    if (part.length > 0) this.#parts.push(copyOf(part));
    this.#length += part.length;
    this.#rowCount += part.rowCount;
    this.#tombstoneCount += part.tombstoneCount;
    this.#digest = (this.#digest + part.digest) | 0;
  }

  fills(command: ReadCommand): boolean {
    const reaches = (field: number, used: number) => used >= commandField(command, field);
    const { maxRows, maxBytes, maxTombstones } = commandFields;
    return (
      reaches(maxRows, this.#rowCount) ||
      reaches(maxBytes, this.#length) ||
      reaches(maxTombstones, this.#tombstoneCount)
    );
  }

  /** A copy of a command for the whole page, with its limits lowered by what has been gathered. */
  remainderOf(command: ReadCommand): ReadCommand {
    const remainder = spanOf(copyOf(command));
    const lower = (field: number, used: number) =>
      setCommandField(remainder, field, Math.max(1, commandField(command, field) - used));
    lower(commandFields.maxRows, this.#rowCount);
    lower(commandFields.maxBytes, this.#length);
    lower(commandFields.maxTombstones, this.#tombstoneCount);
    return remainder;
  }

  finish(next: Position | undefined): Page {
    const bytes = this.#parts.length === 1 ? (this.#parts[0] as Uint8Array) : Buffer.concat(this.#parts);
    return {
      bytes,
      start: 0,
      length: this.#length,
      rowCount: this.#rowCount,
      tombstoneCount: this.#tombstoneCount,
      digest: this.#digest,
      next,
    };
  }
}
