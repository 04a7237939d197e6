/**
 * Replays every transcript on a fresh node and on three, in the keyspace `ks`. `UPDATE_TRANSCRIPTS=writes/batches,select/` rewrites
 * the results of the files whose paths contain one of the words, and runs no others. Read what it changes.
 */
import { expect, test } from "bun:test";
import { SimulatedCluster } from "../support/simulated-cluster.ts";
import { SimulatedNode } from "../support/simulated-node.ts";
import { replayTranscript } from "../support/transcript.ts";

const toUpdate = process.env.UPDATE_TRANSCRIPTS?.split(",");
const paths = [...new Bun.Glob("**/*.cql").scanSync(import.meta.dir)].sort();

/** What rightly differs in a cluster: the peers, the replication factor, a timeout's counts and a counter's leader. */
const aboutOneNode = ["schema/system-tables.cql"];
const aboutReplicas = /'datacenter1': '[13]'| - received only \d responses from \d CL=\w+|"key":"0x[\da-f]{32}"/g;

test.each(paths.filter((path) => toUpdate?.some((word) => path.includes(word)) ?? true))(
  "%s",
  async (path) => {
    const file = Bun.file(`${import.meta.dir}/${path}`);
    const recorded = await file.text();
    const replayed = await replayOn([await SimulatedNode.start()], 1, recorded);
    if (toUpdate) await file.write(replayed);
    else expect(replayed).toBe(recorded);
  },
  30_000,
);

test.each(toUpdate ? [] : paths.filter((path) => !aboutOneNode.includes(path)))(
  "%s on three nodes",
  async (path) => {
    const recorded = await Bun.file(`${import.meta.dir}/${path}`).text();
    const { nodes } = await SimulatedCluster.start({ nodes: [{ smp: 1 }, { smp: 1 }, { smp: 2 }] });
    const replayed = await replayOn(nodes, 3, recorded);
    expect(replayed.replace(aboutReplicas, "")).toBe(recorded.replace(aboutReplicas, ""));
  },
  30_000,
);

async function replayOn(nodes: SimulatedNode[], copies: number, text: string) {
  const node = nodes.at(-1);
  const onEvery = async (act) => {
    for (const each of nodes) await act(each);
  };
  try {
    const client = await node.connect({ version: 5 });
    const replication = `{'class': 'NetworkTopologyStrategy', 'replication_factor': ${copies}}`;
    await node.run(client.query(`CREATE KEYSPACE ks WITH replication = ${replication}`));
    await node.run(client.query("USE ks"));
    return await replayTranscript(text, {
      client,
      run: (work) => node.run(work),
      flush: () => onEvery((each) => each.flush()),
      compact: () => onEvery((each) => each.compact()),
      // Only the wall clocks move, since days of heartbeats would take minutes.
      advance: (durationMs) =>
        onEvery(({ machine }) => {
          machine.clockSkewMs += durationMs;
        }),
    });
  } finally {
    await onEvery((each) => each.stop());
  }
}
