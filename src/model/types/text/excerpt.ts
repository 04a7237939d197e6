const maxExcerptLength = 200;

/** As much of a client's text as belongs in an error message. */
export function excerpt(text: string): string {
  return text.length <= maxExcerptLength ? text : `${text.slice(0, maxExcerptLength).toWellFormed()}...`;
}
