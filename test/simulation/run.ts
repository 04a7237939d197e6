/** `bun run simulate`: runs seeds, and exits with 1 if any breaks a promise. */
import { Command, InvalidArgumentError } from "commander";
import { simulate } from "./simulate.ts";
import { minSuccessShare, successShareOf, type Tally } from "./traffic.ts";

const maxViolationsShown = 3;
const minSeedsForShare = 10;
const seedsPerProgressLine = 25;

function parseSeeds(written: string): [number, number] {
  const [, first, last = first] = /^(\d{1,15})(?:\.\.(\d{1,15}))?$/.exec(written) ?? [];
  if (Number(first) <= Number(last)) return [Number(first), Number(last)];
  throw new InvalidArgumentError("Give a whole number, or a rising range such as 1..100.");
}

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

const options = new Command("bun run simulate")
  .description("Runs whole clusters under simulated faults, and checks what they promise.")
  .option("--seed <N>", "one seed; the default is a random one", parseSeeds)
  .option("--seeds <A..B>", "a range of seeds, both ends included", parseSeeds)
  .option("--trace", "print every statement, fault and log line")
  .option("--bail", "stop at the first seed that fails")
  .parse()
  .opts();

const drawn = Math.floor(Math.random() * 1e9);
const [first, last] = options.seeds ?? options.seed ?? [drawn, drawn];
const totals: Record<string, Tally> = {};
const failed: number[] = [];
let count = 0;

for (let seed = first; seed <= last && !(options.bail && failed.length > 0); seed++, count++) {
  const { violations, tallies, digest } = await simulate(seed, options.trace ? console.log : undefined);
  for (const [name, { attempted, succeeded }] of Object.entries(tallies)) {
    totals[name] ??= { attempted: 0, succeeded: 0 };
    totals[name].attempted += attempted;
    totals[name].succeeded += succeeded;
  }
  if (count > 0 && count % seedsPerProgressLine === 0)
    console.log(`${count} seeds run, ${failed.length} failed, ${cpuSeconds().toFixed(0)} CPU s`);
  if (violations.length > 0) failed.push(seed);
  if (violations.length > 0 || first === last) {
    console.log(`Seed ${seed} ${violations.length > 0 ? "FAILED" : "passed"}, with the digest ${digest}`);
  }
  for (const { check, message } of violations.slice(0, maxViolationsShown)) console.log(`  ${check}: ${message}`);
}

const shares = Object.entries(totals).map(([name, tally]) => `${name} ${tally.succeeded}/${tally.attempted}`);
console.log(`Operations that succeeded under faults: ${shares.join(", ")}`);
console.log(`${count - failed.length} of ${count} seeds passed, at ${(cpuSeconds() / count).toFixed(2)} CPU s each`);
if (failed.length > 0) console.log(`Replay one with: bun run simulate --seed ${failed[0]} --trace`);
const isIdle = count >= minSeedsForShare && successShareOf(Object.values(totals)) < minSuccessShare;
if (isIdle) console.log(`FAILED: less than ${minSuccessShare * 100}% of the operations succeeded`);
process.exit(failed.length > 0 || isIdle ? 1 : 0);
