/** One keyspace with one random table, and the stream of statements that runs against it. A seed gives all of it. */
import { Dice } from "./dice.ts";
import { withMistake } from "./mistakes.ts";
import { names, Table } from "./schema.ts";
import { select } from "./selects.ts";
import { write } from "./writes.ts";

export interface Step {
  /** The statement, with its values marked as in `bindable`. */
  readonly template: string;
  /** The names of the table's columns at this point, as a selection. */
  readonly allColumns: string;
  /** Whether to prepare the statement and bind its values. */
  readonly bound: boolean;
  /** 0 asks for all rows at once. */
  readonly pageSize: number;
  /** The write timestamp to send, if the server is not to choose it. */
  readonly timestamp: number | undefined;
  /** How far the scenario's clock has run. Both servers are told the time, so TTLs run out at the same statement. */
  readonly elapsedSeconds: number;
  /** What Messina does first. It must change no answer. */
  readonly upkeep: "flush" | "compact" | undefined;
}

const statementsPerScenario = 400;
const firstTimestamp = 1_000_000;

export const keyspaceOf = (seed: number) => `scenario_${seed}`;

export function* scenario(seed: number): Generator<Step> {
  const dice = new Dice(seed);
  const keyspace = keyspaceOf(seed);
  const table = new Table(dice, keyspace);
  const plain = {
    allColumns: "",
    bound: false,
    pageSize: 0,
    timestamp: undefined,
    elapsedSeconds: 0,
    upkeep: undefined,
  };
  const replication = "{'class': 'NetworkTopologyStrategy', 'replication_factor': 1}";
  yield { ...plain, template: `CREATE KEYSPACE ${keyspace} WITH replication = ${replication}` };
  for (const template of table.creation()) yield { ...plain, template };

  for (let index = 0; index < statementsPerScenario; index++) {
    const timestamp = firstTimestamp + index;
    const clock = { elapsedSeconds: index, timestamp: table.style === "timestamps" ? timestamp : undefined };
    if (dice.chance(0.003)) yield { ...plain, template: dice.chance(0.8) ? table.alter() : `TRUNCATE ${table.name}` };
    const conditional = table.style === "conditions" && dice.chance(0.6);
    const valid = dice.chance(0.5) ? write({ dice, table, timestamp, conditional }) : select(dice, table);
    const isMistaken = dice.chance(0.06);
    yield {
      ...clock,
      allColumns: names(table.columns),
      template: isMistaken ? withMistake(dice, table, valid) : valid,
      bound: !isMistaken && dice.chance(0.3),
      // Ordering across partitions is refused when paged.
      pageSize: / IN .* ORDER BY /s.test(valid) && dice.chance(0.8) ? 0 : dice.pick([0, 0, 1, 2, 3, 7, 100]),
      upkeep: dice.choose<Step["upkeep"]>([97, () => undefined], [2.5, () => "flush"], [0.5, () => "compact"]),
    };
  }
  yield { ...plain, elapsedSeconds: statementsPerScenario, template: `SELECT * FROM ${table.name}` };
}
