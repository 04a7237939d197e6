/**
 * Replays every transcript on a fresh node, in the keyspace `ks`. `UPDATE_TRANSCRIPTS=writes/batches,select/` rewrites
 * the results of the files whose paths contain one of the words, and runs no others. Read what it changes.
 */
import { expect, test } from "bun:test";
import { SimulatedNode } from "../support/simulated-node.ts";
import { replayTranscript } from "../support/transcript.ts";

const toUpdate = process.env.UPDATE_TRANSCRIPTS?.split(",");
const paths = [...new Bun.Glob("**/*.cql").scanSync(import.meta.dir)].sort();

test.each(paths.filter((path) => toUpdate?.some((word) => path.includes(word)) ?? true))(
  "%s",
  async (path) => {
    const file = Bun.file(`${import.meta.dir}/${path}`);
    const recorded = await file.text();
    const replayed = await replayOnOneNode(recorded);
    if (toUpdate) await file.write(replayed);
    else expect(replayed).toBe(recorded);
  },
  30_000,
);

async function replayOnOneNode(text: string) {
  const node = await SimulatedNode.start();
  try {
    const client = await node.connect({ version: 5 });
    const replication = "{'class': 'NetworkTopologyStrategy', 'replication_factor': 1}";
    await node.run(client.query(`CREATE KEYSPACE ks WITH replication = ${replication}`));
    await node.run(client.query("USE ks"));
    return await replayTranscript(text, {
      client,
      run: (work) => node.run(work),
      flush: () => node.flush(),
      compact: () => node.compact(),
      advance: (durationMs) => node.simulation.advance(durationMs),
    });
  } finally {
    await node.stop();
  }
}
