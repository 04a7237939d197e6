/** Seeded fault runs, and proof that they can fail. RAFT_SEEDS sets the number of runs. */
import { afterAll, expect, test } from "bun:test";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runWithFaults } from "./fault-run.ts";
import { Group } from "./group.ts";
import { Safety } from "./safety.ts";

const seeds = Number(process.env.RAFT_SEEDS ?? 50);

/** Gives the first failure among so many seeds whose message holds the words. */
function firstFailure(count, run, words = "") {
  for (let seed = 0; seed < count; seed++) {
    try {
      run(seed);
    } catch (error) {
      if (error.message.includes(words)) return `${error.message} (seed ${seed})`;
    }
  }
}

test("servers never disagree, and converge when the faults stop", { timeout: seeds * 300 }, () => {
  const totals = {};
  const failure = firstFailure(seeds, (seed) => {
    const { counts, leaders } = runWithFaults(seed);
    for (const [name, count] of Object.entries({ ...counts, terms: leaders.size })) {
      totals[name] = (totals[name] ?? 0) + count;
    }
  });
  expect(failure).toBeUndefined();
  // A run in which little happens would prove little.
  for (const [name, total] of Object.entries(totals)) expect(total, name).toBeGreaterThan(seeds / 2);
});

const scratch = mkdtempSync(join(tmpdir(), "messina-raft-"));
afterAll(() => rmSync(scratch, { recursive: true }));

/** A copy of the server with one piece of its source replaced. */
async function plant(file, right, wrong) {
  const copy = mkdtempSync(join(scratch, "bug-"));
  for (const path of ["raft", "model/errors.ts"]) {
    cpSync(join(import.meta.dir, "../../src", path), join(copy, path), { recursive: true });
  }
  const source = readFileSync(join(copy, "raft", file), "utf8");
  expect(source).toContain(right);
  writeFileSync(join(copy, "raft", file), source.replace(right, wrong));
  return (await import(join(copy, "raft/server.ts"))).RaftServer;
}

test.each([
  ["voting twice", "server.ts", "(this.#ballot.votedFor ?? from) === from", "true", "election safety"],
  ["voting for a shorter log", "server.ts", " && !this.#log.isAheadOf(last)", "", "leader completeness"],
  [
    "appending after another term",
    "server.ts",
    "!this.#log.has(previous)",
    "previous.index > this.#log.last.index",
    "log matching",
  ],
  [
    "committing on a minority",
    "configuration.ts",
    "[ids.length >> 1]",
    "[(ids.length - 1) >> 1]",
    "leader completeness",
  ],
  [
    "ignoring the former voters",
    "configuration.ts",
    "ofMajority(configuration.formerVoters)",
    "mark",
    "leader completeness",
  ],
  [
    "committing unmatched entries",
    "server.ts",
    "Math.min(commitIndex, index)",
    "Math.min(commitIndex, this.#log.last.index)",
    "state machine safety",
  ],
  ["forgetting the commit index", "server.ts", " || this.#mustStoreCommit", "", "never going back"],
  ["taking a proposal again", "leadership.ts", "id.sequence !== expected", "false", "no duplicates"],
  ["giving up on a proposal early", "requests.ts", "term < (committed", "term <= (committed", "true outcomes"],
  ["reading without a quorum", "leadership.ts", "round > confirmed", "false", "fresh reads"],
  ["reading before applying", "requests.ts", " || barrier.index > appliedIndex", "", "fresh reads"],
  ["never sending a snapshot", "progress.ts", "this.#snapshotTicksLeft === 0", "false", "convergence"],
])("the runs catch %s", async (_bug, file, right, wrong, promise) => {
  const Server = await plant(file, right, wrong);
  expect(firstFailure(300, (seed) => runWithFaults(seed, Server), promise)).toContain(promise);
});

const threeVoters = () => new Group(["a", "b", "c"], { fraction: () => 0, observe: new Safety().observe });

test("an entry of an earlier term is not committed by counting its copies", () => {
  const group = threeVoters();
  const elect = () => {
    for (let tick = 0; tick < 10; tick++) group.server("a").tick();
    group.deliverAll(({ kind }) => kind.startsWith("vote"));
  };
  elect();
  group.server("a").propose("old");
  group.settle("a");
  group.restart("a");
  elect();
  const accept = (index) => {
    group.server("a").receive({ kind: "accepted", index, round: 0, from: "b", to: "a", term: 2 });
    group.settle("a");
    return [...group.members.get("a").state];
  };
  expect([accept(2), accept(3)]).toEqual([[], ["old"]]);
});

test("a follower commits no further than its log is known to match", () => {
  const group = threeVoters();
  const append = (from, term, previous, entries, commitIndex) =>
    group.server("c").receive({ kind: "append", from, to: "c", term, previous, entries, commitIndex, round: 0 });
  const entries = ["kept", "replaced"].map((command, place) => ({ term: 1, index: place + 1, command }));
  append("a", 1, { term: 0, index: 0 }, entries, 0);
  append("b", 2, { term: 1, index: 1 }, [], 2);
  group.settle("c");
  expect(group.members.get("c").state).toEqual(["kept"]);
});
