/**
 * Matches UTF-8 text against a LIKE pattern: `_` is one character, `%` any run of them, and `\` escapes the next.
 * Only the latest `%` is ever retried, so a match costs at most the product of the two lengths, where a regular
 * expression could take exponential time.
 */
import { invalid } from "../../model/errors.ts";

const maxPatternBytes = 1024;

const anyCharacter = -1;
const anyRun = -2;
const wildcards: Readonly<Record<number, number>> = { 95: anyCharacter, 37: anyRun };
const backslash = 92;

export function compileLike(pattern: Uint8Array): (text: Uint8Array) => boolean {
  if (pattern.length > maxPatternBytes) throw invalid(`A LIKE pattern may have at most ${maxPatternBytes} bytes`);
  const symbols: number[] = [];
  for (let at = 0; at < pattern.length; at++) {
    const byte = pattern[at] as number;
    const escapes = byte === backslash && at + 1 < pattern.length;
    symbols.push(escapes ? (pattern[++at] as number) : (wildcards[byte] ?? byte));
  }
  return (text) => matches(symbols, text);
}

function matches(symbols: readonly number[], text: Uint8Array): boolean {
  let next = 0;
  let at = 0;
  let afterRun = -1;
  let runEnd = 0;
  while (at < text.length) {
    const symbol = symbols[next++];
    if (symbol === anyRun) {
      afterRun = next;
      runEnd = at;
    } else if (symbol === anyCharacter) at = nextCharacter(text, at);
    else if (symbol === text[at]) at++;
    else if (afterRun < 0) return false;
    else {
      runEnd = nextCharacter(text, runEnd);
      at = runEnd;
      next = afterRun;
    }
  }
  while (symbols[next] === anyRun) next++;
  return next === symbols.length;
}

function nextCharacter(text: Uint8Array, at: number): number {
  let next = at + 1;
  while (((text[next] ?? 0) & 0xc0) === 0x80) next++;
  return next;
}
