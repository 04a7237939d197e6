/** Checks a request's query parameters. One that a route does not know is refused, so a typing slip is never ignored. */
import type { Context } from "hono";
import * as z from "zod/mini";
import { invalid } from "../../model/errors.ts";

export function flag(initial: boolean) {
  return z._default(z.stringbool({ truthy: ["true", "1"], falsy: ["false", "0"], error: "true or false" }), initial);
}

/** The first word is the default. */
export function choice<const Word extends string>(...words: [Word, ...Word[]]) {
  return z._default(z.enum(words, { error: `one of ${words.join(", ")}` }), words[0] as z.core.util.NoUndefined<Word>);
}

export const optionalText = z.optional(z.string());

export const commaSeparated = z.pipe(
  z._default(z.string(), ""),
  z.transform((names) => names.split(",").flatMap((name) => name.trim() || [])),
);

export function parametersOf<Shape extends z.core.$ZodShape>({ req }: Context, shape: Shape) {
  for (const [name, values = []] of Object.entries(req.queries())) {
    if (!Object.hasOwn(shape, name)) throw invalid(`Unknown parameter '${name}'`);
    if (values.length > 1) throw invalid(`Parameter '${name}' is given more than once`);
  }
  const parsed = z.object(shape).safeParse(req.query());
  if (parsed.success) return parsed.data;
  const causes = parsed.error.issues.map(({ path, message }) => {
    const name = String(path[0]);
    return `Parameter '${name}' must be ${message}, not '${req.query(name)}'`;
  });
  throw invalid(causes.join("; "));
}
