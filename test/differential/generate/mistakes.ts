/** Turns a valid statement into one that is probably not, by the kinds of slip that people make. */
import type { Dice } from "./dice.ts";
import { scalarLiterals, scalarNames } from "./scalars.ts";
import type { Table } from "./schema.ts";

const columnPattern = /\b[pcsv]\d+\b(?![^«]*»)/g;
const valuePattern = /«[^»]*»/g;
/** The servers read a string as a tuple or a user type in different ways. */
const plainValuePattern = /«(?!tuple|(frozen<)?\w+\.u\d)[^»]*»/g;
const relationPattern = /(?<=WHERE.*) AND \w+ = «[^»]*»|(?<=WHERE )\w+ = «[^»]*» AND /gs;
const keywordPattern = /\b(FROM|WHERE|SET|VALUES|INTO|BY)\b/g;

export function withMistake(dice: Dice, table: Table, statement: string): string {
  const replaceOne = (pattern: RegExp, replacement: string) => {
    const match = dice.pick([...statement.matchAll(pattern)]);
    if (match === undefined) return statement;
    return statement.slice(0, match.index) + replacement + statement.slice(match.index + match[0].length);
  };
  return dice.choose(
    [1, () => replaceOne(columnPattern, "missing")],
    [3, () => replaceOne(columnPattern, dice.pick(table.columns).name)],
    [3, () => replaceOne(plainValuePattern, dice.pick(scalarLiterals[dice.pick(scalarNames)]))],
    [1, () => replaceOne(valuePattern, dice.pick(["null", "[]", "{}"]))],
    [2, () => replaceOne(relationPattern, "")],
    [1, () => replaceOne(/(?<=WHERE.*) = /gs, dice.pick([" > ", " != ", " CONTAINS "]))],
    [1, () => replaceOne(keywordPattern, "")],
    [0.3, () => statement.replace(table.name, `${table.name}_missing`)],
  );
}
