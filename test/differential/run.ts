/** Runs the same random statements against Messina and Apache Cassandra, and fails on any difference not listed. */
import { program } from "commander";
import { startCassandra } from "../../bench/peers/cassandra.ts";
import { NodeProcess } from "../support/node-process.ts";
import { knownDifferences } from "./known/known-differences.ts";
import { runScenario } from "./run-scenario.ts";
import { Session } from "./session.ts";
import { Tally } from "./tally.ts";

const scenariosAtOnce = 8;

function wholeNumber(text: string): number {
  return /^\d{1,12}$/.test(text) ? Number(text) : program.error(`${text} is not a whole number`);
}

const options = program
  .name("test:differential")
  .option("--statements <count>", "start scenarios until so many statements have run", wholeNumber, 100_000)
  .option("--seed <number>", "the first scenario; the others follow it in order", wholeNumber, 1)
  .option("--address <address>", "the loopback address on which to start Cassandra", "127.0.1.2")
  .option("--verbose", "print every statement, and run one scenario at a time", false)
  .parse()
  .opts();

const page = await Bun.file(new URL("../../docs/compatibility.md", import.meta.url)).text();
// The formatter pads the cells of a table.
const manual = page.replaceAll(/ +/g, " ");
for (const { name } of knownDifferences) {
  if (!manual.includes(`\n| ${name} |`)) program.error(`docs/compatibility.md does not list "${name}"`);
}

// A signal lets the scenarios under way finish, so that both servers are stopped and their files removed.
const interruption = new AbortController();
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => interruption.abort());

const tally = new Tally();
const peer = await startCassandra({ address: options.address, quick: true });
try {
  await using node = await NodeProcess.start({ commitlog_sync: "periodic", restrict_future_timestamp: false });
  const servers = { node, messina: await Session.open(node), cassandra: await Session.open(peer) };
  let nextSeed = options.seed;
  const runScenarios = async () => {
    while (tally.statements < options.statements && !interruption.signal.aborted) {
      await runScenario(nextSeed++, servers, tally, options.verbose);
    }
  };
  await Promise.all(Array.from({ length: options.verbose ? 1 : scenariosAtOnce }, runScenarios));
  servers.messina.close();
  servers.cassandra.close();
} finally {
  await peer.stop();
}
console.log(`\n${tally.report()}`);
if (tally.unlisted > 0) console.log("\nTo replay one scenario: --seed NUMBER --statements 1 --verbose");
process.exitCode = tally.unlisted > 0 || interruption.signal.aborted ? 1 : 0;
