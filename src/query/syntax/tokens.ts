/** The token stream as the grammar reads it: keywords, symbols, names and lists, with one form of error for all. */
import { type DatabaseError, invalid } from "../../model/errors.ts";
import { isReservedWord } from "../../model/identifier.ts";
import type { Marker } from "./ast/expression.ts";
import type { QualifiedName } from "./ast/names.ts";
import { Lexer } from "./lexer.ts";
import { maxMarkers, Nesting } from "./limits.ts";

const maxQuotedCharacters = 60;

export class Tokens extends Lexer {
  readonly nesting = new Nesting();
  readonly markerNames: (string | undefined)[] = [];

  /** Whether the current token is this symbol, or this keyword given in lower case. */
  at(expected: string): boolean {
    return this.text === expected && (this.kind === "word" || this.kind === "symbol");
  }

  /** The current keyword or symbol, to switch on. Empty at any other token. */
  get keyword(): string {
    return this.kind === "word" || this.kind === "symbol" ? this.text : "";
  }

  /** The keyword or symbol after the current token. */
  nextKeyword(): string {
    return this.lookAhead(() => {
      this.advance();
      return this.keyword;
    });
  }

  /** Returns the text of the current token, and moves on. */
  take(): string {
    const { text } = this;
    this.advance();
    return text;
  }

  accept(expected: string): boolean {
    if (!this.at(expected)) return false;
    this.advance();
    return true;
  }

  /** If the first keyword is there, the others must follow. */
  acceptPhrase(first: string, ...rest: string[]): boolean {
    if (!this.accept(first)) return false;
    for (const word of rest) this.expect(word);
    return true;
  }

  expect(expected: string): void {
    if (!this.accept(expected)) throw this.unexpected(/\w/.test(expected) ? expected.toUpperCase() : `'${expected}'`);
  }

  /** Starts with the phrase by which clients know a syntax error. */
  unexpected(expected: string): DatabaseError {
    const written = this.source.slice(this.start, Math.min(this.end, this.start + maxQuotedCharacters));
    return this.error(`no viable alternative at input '${written || "<EOF>"}': expected ${expected}`);
  }

  atName(): boolean {
    return this.kind === "word" ? !isReservedWord(this.text) : this.kind === "quoted-name";
  }

  /** `what` is for the error, as in "a column name". */
  name(what: string): string {
    if (this.atName()) return this.take();
    throw this.unexpected(this.kind === "word" ? `${what} (a reserved word needs double quotes)` : what);
  }

  columnName(): string {
    return this.name("a column name");
  }

  keyspaceName(): string {
    if (this.atMarker()) throw this.error("Bind variables cannot be used for keyspace names");
    return this.name("a keyspace name");
  }

  tableName(): QualifiedName {
    if (this.atMarker()) throw this.error("Bind variables cannot be used for table names");
    return this.qualifiedName("a table name");
  }

  qualifiedName(what: string): QualifiedName {
    const first = this.name(what);
    return this.accept(".") ? { keyspace: first, name: this.name(what) } : { keyspace: undefined, name: first };
  }

  atMarker(): boolean {
    return this.at("?") || this.at(":");
  }

  marker(): Marker {
    const index = this.markerNames.length;
    if (index === maxMarkers) throw invalid(`A statement may hold at most ${maxMarkers} bind markers`);
    const name = this.accept("?") ? undefined : this.#markerName();
    this.markerNames.push(name);
    return { kind: "marker", index, name };
  }

  #markerName(): string {
    this.expect(":");
    return this.kind === "word" ? this.take() : this.name("the name of a marker");
  }

  /** One item or more. */
  separated<Item>(separator: string, parseItem: (tokens: Tokens) => Item): Item[] {
    const items = [parseItem(this)];
    while (this.accept(separator)) items.push(parseItem(this));
    return items;
  }

  /** `(a, b)`, with one item or more. */
  parenthesized<Item>(parseItem: (tokens: Tokens) => Item): Item[] {
    this.expect("(");
    const items = this.separated(",", parseItem);
    this.expect(")");
    return items;
  }

  /** Items between two symbols, with commas between them. There may be none. */
  enclosed<Item>(opening: string, closing: string, parseItem: (tokens: Tokens) => Item): Item[] {
    this.expect(opening);
    const items = this.at(closing) ? [] : this.separated(",", parseItem);
    this.expect(closing);
    return items;
  }
}

export const parseColumnName = (tokens: Tokens) => tokens.columnName();
