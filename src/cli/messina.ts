/** The `messina` command: runs a node, or a local cluster, until a signal stops it. */
import { DatabaseError, messageOf } from "../model/errors.ts";
import { helpText } from "../node/configuration/reference.ts";
import { startThreadedNode } from "../node/threaded-node.ts";
import { version } from "../node/version.ts";
import { gatherAssignments } from "./arguments.ts";
import { runLocalCluster } from "./local-cluster.ts";

async function main(words: readonly string[]): Promise<void> {
  if (words.includes("--help") || words.includes("-h")) return console.log(helpText());
  if (words.includes("--version")) return console.log(version);
  const signalled = stopSignal();
  if (words[0] === "cluster") process.exit(await runLocalCluster(words.slice(1), signalled));
  const starting = new AbortController();
  void signalled.then((signal) => starting.abort(signal));
  const node = await startThreadedNode(await gatherAssignments(words, process.env), starting.signal).catch((error) => {
    if (error !== starting.signal.reason) throw error;
    process.stderr.write(`messina: Stopped on ${error} before the node had started\n`);
    return process.exit(0);
  });
  node.crashed.catch(fail);
  node.log.info("init", `Stopping on ${await signalled}`);
  await node.stop();
  node.log.info("init", `Messina version ${version} shutdown complete.`);
  process.exit(0);
}

/** A repeat changes nothing: Ctrl-C under npm arrives twice, from the terminal and from npm. */
function stopSignal(): Promise<string> {
  return new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => resolve(signal));
  });
}

/** What the operator can put right takes one line. A bug comes with its stack. */
function fail(error: unknown): never {
  const isBug = error instanceof Error && !(error instanceof DatabaseError);
  process.stderr.write(`messina: ${(isBug && error.stack) || messageOf(error)}\n`);
  process.exit(1);
}

process.on("uncaughtException", fail);
process.on("unhandledRejection", fail);
main(process.argv.slice(2)).catch(fail);
