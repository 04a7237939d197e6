/**
 * Each transcript is a list of commands (`> ...`), each followed by what the servers then do. An entry reads
 * `index@term`, and a configuration `{former voters->voters+non-voters}`.
 * With UPDATE_TRANSCRIPTS=1 the files are rewritten; read the difference.
 */
import { expect, test } from "bun:test";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { Group } from "./group.ts";

const showMembers = ({ voters, formerVoters, nonVoters }) =>
  `{${formerVoters.length > 0 ? `${formerVoters}->` : ""}${voters}${nonVoters.length > 0 ? `+${nonVoters}` : ""}}`;
const showEntry = ({ index, term, command, configuration }) =>
  `${index}@${term}${command ? `=${command}` : ""}${configuration ? showMembers(configuration) : ""}`;
const showEntries = (entries) => `[${entries.map(showEntry).join(" ")}]`;

const showBody = {
  "vote-request": ({ pre, last }) => `${pre ? "pre-" : ""}vote? last ${showEntry(last)}`,
  vote: ({ pre, granted }) => `${pre ? "pre-" : ""}vote ${granted ? "yes" : "no"}`,
  append: ({ previous, entries, commitIndex }) =>
    `append ${showEntries(entries)} after ${showEntry(previous)}, commit ${commitIndex}`,
  snapshot: ({ snapshot }) => `snapshot ${showEntry(snapshot)}`,
  accepted: ({ index }) => `accepted ${index}`,
  rejected: ({ index }) => `rejected, try after ${index}`,
  proposal: ({ id, command }) => `proposal ${id.sequence}=${command}`,
  "barrier-request": ({ id }) => `barrier ${id.sequence}?`,
  barrier: ({ id, index }) => `barrier ${id.sequence} is at ${index}`,
  "take-over": () => "take over",
};

class Player {
  output = [];
  #group;
  #limits;
  #isolated = [];
  #deaf = [];
  #quiet = false;

  /** Before `start`, as `name=number`. */
  limit(...pairs) {
    this.#limits = Object.fromEntries(pairs.map((pair) => pair.split("=")).map(([name, to]) => [name, Number(to)]));
  }

  /** A name with `?` is a server that is no member yet. */
  start(...names) {
    const voters = names.filter((name) => !name.endsWith("?"));
    const spares = names.filter((name) => name.endsWith("?")).map((name) => name.slice(0, -1));
    this.#group = new Group(voters, { spares, limits: this.#limits, fraction: () => 0, observe: this.#show });
  }

  read(id) {
    this.#group.server(id).readBarrier();
  }

  reconfigure(id, voters, nonVoters) {
    const isBegun = this.#group.server(id).reconfigure(voters.split(","), nonVoters?.split(",") ?? []);
    if (!isBegun) this.output.push(`${id} refuses`);
  }

  transfer(id, to) {
    if (!this.#group.server(id).transferLeadership(to)) this.output.push(`${id} refuses`);
  }

  /** These hear nothing, and can still be heard. */
  deafen(...ids) {
    this.#deaf = ids;
  }

  tick(id, count = 1) {
    for (let tick = 0; tick < Number(count); tick++) this.#group.server(id).tick();
  }

  propose(id, ...commands) {
    for (const command of commands) if (!this.#group.server(id).propose(command)) this.output.push(`${id} refuses`);
  }

  /** With no names, heals the network. */
  isolate(...ids) {
    this.#isolated = ids;
  }

  restart(id) {
    this.#group.restart(id);
  }

  compact(id) {
    this.#group.compact(id);
  }

  status() {
    for (const [id, { server, stored, state }] of this.#group.members) {
      const { role, term } = server.status;
      this.output.push(`${id}: ${role} in term ${term}, log ${showEntries(stored.entries)}, state [${state}]`);
    }
  }

  play(words) {
    this.#quiet = words[0] === "quietly";
    const [command, ...parameters] = words.slice(Number(this.#quiet));
    this[command](...parameters);
    this.#group?.deliverAll((message) => !this.#isLost(message));
  }

  #isLost({ from, to }) {
    return this.#isolated.includes(from) || this.#isolated.includes(to) || this.#deaf.includes(to);
  }

  #show = (id, { ballot, snapshot, entries, messages, committed, outcomes, passedBarrier }) => {
    const say = (text) => this.#quiet || this.output.push(`${id} ${text}`);
    if (ballot) say(`stores term ${ballot.term}, vote ${ballot.votedFor ?? "none"}`);
    if (snapshot) say(`stores snapshot ${showEntry(snapshot)}`);
    if (entries.length > 0) say(`stores ${showEntries(entries)}`);
    for (const message of messages) {
      const fate = this.#isLost(message) ? " (lost)" : "";
      say(`-> ${message.to} term ${message.term}: ${showBody[message.kind](message)}${fate}`);
    }
    if (committed.length > 0) say(`applies ${showEntries(committed)}`);
    for (const [proposal, outcome] of outcomes) say(`learns that proposal ${proposal} is ${outcome}`);
    if (passedBarrier) say(`passes barrier ${passedBarrier}`);
  };
}

const directory = `${import.meta.dir}/transcripts`;

test.each(readdirSync(directory))("%s", (name) => {
  const expected = readFileSync(`${directory}/${name}`, "utf8");
  const player = new Player();
  for (const line of expected.split("\n")) {
    if (/^(>|#|$)/.test(line)) player.output.push(line);
    if (line.startsWith(">")) player.play(line.split(" ").slice(1));
  }
  const actual = player.output.join("\n");
  if (process.env.UPDATE_TRANSCRIPTS) writeFileSync(`${directory}/${name}`, actual);
  else expect(actual).toBe(expected);
});
