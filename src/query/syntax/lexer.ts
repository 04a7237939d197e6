/**
 * Cuts a statement into tokens on demand. The lexer is its own current token, so it allocates nothing but the token's
 * text. A minus is always a token of its own, and so is the colon of a named marker: only the parser can tell `a -1`
 * from `(-1)`, and `{a:b}` from `{:b}`.
 */
import { type DatabaseError, invalid, syntaxError } from "../../model/errors.ts";
import { maxStatementTokens } from "./limits.ts";

export type TokenKind =
  "word" | "quoted-name" | "symbol" | "string" | "integer" | "float" | "duration" | "uuid" | "hex" | "end";

const uuidPattern = /[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}/iy;
const hexPattern = /0x[\da-f]*/iy;
/** A dot that another follows belongs to a slice, as in `s[1..2]`, unless it is the first of three. */
const floatPattern = /\d+(?:\.(?!\.[^.])\d*(?:e[+-]?\d+)?|e[+-]?\d+)/iy;
const durationPattern = /(?:\d+(?:mo|ms|us|µs|ns|[ywdhms])){1,32}/iy;
const isoDurationPattern =
  /P(?:\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d|\d+W|(?=T?\d)(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?:\d+H)?(?:\d+M)?(?:\d+S)?)?)(?!\w)/y;
const lineEndPattern = /[\r\n]/g;

const isDigit = (code: number) => code >= 0x30 && code <= 0x39;
const isLetter = (code: number) => (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;
const isWordPart = (code: number) => isLetter(code) || isDigit(code) || code === 0x5f;
const isSpace = (code: number) => code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;

export class Lexer {
  kind: TokenKind = "end";
  /** A word in lower case, a string or quoted name without its quotes, and anything else as it is written. */
  text = "";
  start = 0;
  end = 0;
  readonly source: string;
  #tokenCount = 0;

  constructor(source: string) {
    this.source = source;
    this.advance();
  }

  advance(): void {
    if (++this.#tokenCount > maxStatementTokens) {
      throw invalid(`A statement may hold at most ${maxStatementTokens} tokens`);
    }
    this.start = this.#skipBlanks(this.end);
    const code = this.#codeAt(this.start);
    if (isLetter(code)) this.#readWord();
    else if (isDigit(code)) this.#readNumber();
    else if (this.start === this.source.length) this.#take("end", this.start);
    else this.#readPunctuated();
  }

  /** Lets `inspect` read ahead, and then comes back to the current token. */
  lookAhead<Answer>(inspect: () => Answer): Answer {
    const { kind, text, start, end } = this;
    const tokenCount = this.#tokenCount;
    const answer = inspect();
    this.kind = kind;
    this.text = text;
    this.start = start;
    this.end = end;
    this.#tokenCount = tokenCount;
    return answer;
  }

  /** Lines count from 1 and columns from 0, as in the messages of ScyllaDB and Cassandra. */
  error(message: string, offset = this.start): DatabaseError {
    let line = 1;
    let lineStart = 0;
    for (let index = 0; index < offset; index++) {
      if (this.source.charCodeAt(index) !== 0x0a) continue;
      line++;
      lineStart = index + 1;
    }
    return syntaxError(`line ${line}:${offset - lineStart} ${message}`);
  }

  /** Reading past the end gives 0 rather than NaN, which would cost the callers their integer arithmetic. */
  #codeAt(offset: number): number {
    return offset < this.source.length ? this.source.charCodeAt(offset) : 0;
  }

  #skipBlanks(from: number): number {
    let offset = from;
    for (;;) {
      const code = this.#codeAt(offset);
      if (isSpace(code)) offset++;
      else if (code !== 0x2d && code !== 0x2f) return offset;
      else if (this.#codeAt(offset + 1) === code) offset = this.#endOfLine(offset);
      else if (this.source.startsWith("/*", offset)) offset = this.#closing("*/", offset, "comment") + 2;
      else return offset;
    }
  }

  #endOfLine(from: number): number {
    lineEndPattern.lastIndex = from;
    return lineEndPattern.test(this.source) ? lineEndPattern.lastIndex : this.source.length;
  }

  /** Finds the delimiter that closes what opens at `opening` with a delimiter of the same length. */
  #closing(delimiter: string, opening: number, what: string, from = opening + delimiter.length): number {
    const offset = this.source.indexOf(delimiter, from);
    if (offset < 0) throw this.error(`this ${what} is never closed by ${delimiter}`, opening);
    return offset;
  }

  #readWord(): void {
    if (this.#takeUuid()) return;
    if (this.source[this.start] === "P" && this.#takeMatch("duration", isoDurationPattern)) return;
    let end = this.start + 1;
    while (isWordPart(this.#codeAt(end))) end++;
    this.#take("word", end);
    this.text = this.text.toLowerCase();
  }

  #readNumber(): void {
    if (this.#takeUuid()) return;
    let end = this.start + 1;
    while (isDigit(this.#codeAt(end))) end++;
    const next = this.#codeAt(end);
    const mayGoOn = next === 0x2e || next > 0x40;
    const wentOn =
      mayGoOn &&
      (this.#takeMatch("hex", hexPattern) ||
        this.#takeMatch("float", floatPattern) ||
        this.#takeMatch("duration", durationPattern));
    if (!wentOn) this.#take("integer", end);
  }

  #readPunctuated(): void {
    const { source, start } = this;
    const character = source.charAt(start);
    if (character === "'") this.#readQuoted("string", character);
    else if (character === '"') this.#readQuoted("quoted-name", character);
    else if ("(),?=;*[]{}:/%".includes(character)) this.#take("symbol", start + 1);
    else if ("<>+-".includes(character)) this.#take("symbol", source[start + 1] === "=" ? start + 2 : start + 1);
    else if (character === ".") this.#take("symbol", source[start + 1] === "." ? start + 2 : start + 1);
    else if (source.startsWith("!=", start)) this.#take("symbol", start + 2);
    else if (source.startsWith("$$", start)) this.#readDollarString();
    else throw this.error(`unexpected character '${String.fromCodePoint(source.codePointAt(start) ?? 0)}'`);
  }

  #readQuoted(kind: "string" | "quoted-name", quote: string): void {
    const what = kind === "string" ? "string" : "quoted name";
    const firstQuote = this.#closing(quote, this.start, what);
    let closing = firstQuote;
    while (this.source[closing + 1] === quote) closing = this.#closing(quote, this.start, what, closing + 2);
    const written = this.source.slice(this.start + 1, closing);
    if (kind === "quoted-name" && written === "") throw this.error("a quoted name cannot be empty");
    this.kind = kind;
    this.text = closing === firstQuote ? written : written.replaceAll(quote + quote, quote);
    this.end = closing + 1;
  }

  #readDollarString(): void {
    const closing = this.#closing("$$", this.start, "string");
    this.kind = "string";
    this.text = this.source.slice(this.start + 2, closing);
    this.end = closing + 2;
  }

  #takeUuid(): boolean {
    return this.#codeAt(this.start + 8) === 0x2d && this.#takeMatch("uuid", uuidPattern);
  }

  #takeMatch(kind: TokenKind, pattern: RegExp): boolean {
    pattern.lastIndex = this.start;
    if (!pattern.test(this.source)) return false;
    this.#take(kind, pattern.lastIndex);
    return true;
  }

  #take(kind: TokenKind, end: number): void {
    this.kind = kind;
    this.text = this.source.slice(this.start, end);
    this.end = end;
  }
}
