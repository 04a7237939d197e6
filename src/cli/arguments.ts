/** Gathers what the command's three sources of options say. */
import type { Assignment } from "../node/configuration/resolve.ts";
import { readEnvironment, readFlags } from "./command-line.ts";
import { readOptionsFile } from "./options-file.ts";

/** In rising precedence: the options file, the environment, the flags. */
export async function gatherAssignments(
  words: readonly string[],
  variables: Readonly<Record<string, string | undefined>>,
): Promise<Assignment[]> {
  const direct = [...readEnvironment(variables), ...readFlags(words)];
  const namesFile = ({ name }: Assignment) => name === "options_file";
  const path = direct.findLast(namesFile)?.value;
  const fromFile = path === undefined ? [] : await readOptionsFile(String(path));
  return [...fromFile, ...direct.filter((assignment) => !namesFile(assignment))];
}
