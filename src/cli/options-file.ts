/** Reads options from a YAML file, in whichever Unicode encoding it was saved. */
import { messageOf, startupError } from "../model/errors.ts";
import type { Assignment } from "../node/configuration/resolve.ts";

const maxFileBytes = 2 ** 17;
const maxLinesSearched = 1000;

export async function readOptionsFile(path: string): Promise<Assignment[]> {
  try {
    const bytes = await Bun.file(path)
      .slice(0, maxFileBytes + 1)
      .bytes();
    if (bytes.length > maxFileBytes) throw new Error(`it is larger than ${maxFileBytes} bytes`);
    return parse(decode(bytes)).map(([key, value]) => {
      const option =
        key === "seed_provider" ? { name: "seeds", value: seedsOf(value) } : { name: key.replaceAll("-", "_"), value };
      return { ...option, source: "config", label: `${key} in ${path}` };
    });
  } catch (error) {
    throw startupError(`Cannot read the options file ${path}: ${messageOf(error)}`);
  }
}

/** ScyllaDB's and Cassandra's files give the seeds as a parameter of a provider. */
function seedsOf(providers: unknown): unknown {
  const seeds = (providers as { parameters?: { seeds?: unknown }[] }[])[0]?.parameters?.[0]?.seeds;
  if (seeds === undefined) throw new Error("seed_provider must list a provider whose parameters hold seeds");
  return seeds;
}

function decode(bytes: Uint8Array): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw new Error("it is not Unicode text; save it as UTF-8");
  }
}

/** YAML starts with a byte-order mark or an ASCII character, so two bytes tell. */
function encodingOf([first, second]: Uint8Array): Bun.Encoding {
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be" as Bun.Encoding;
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le" as Bun.Encoding;
  return "utf-8";
}

/** A key without a value leaves its option at the default. */
function parse(text: string): [string, unknown][] {
  const document = parseYaml(text) ?? {};
  if (typeof document !== "object" || Array.isArray(document)) throw new Error("it must hold `name: value` lines");
  return Object.entries(document).filter(([, value]) => value !== null);
}

/** The parser does not say where it stopped, but that is where the longest run of lines that it accepts ends. */
function parseYaml(text: string): unknown {
  try {
    return Bun.YAML.parse(text);
  } catch (error) {
    const lines = text.split("\n", maxLinesSearched);
    const line = lines.findLastIndex((_, count) => isYaml(lines.slice(0, count).join("\n"))) + 1;
    throw new Error(`${messageOf(error)}, at or after line ${line}`);
  }
}

function isYaml(text: string): boolean {
  try {
    Bun.YAML.parse(text);
    return true;
  } catch {
    return false;
  }
}
