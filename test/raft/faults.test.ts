/** Random losses, repeats, reordering, partitions, slow disks and restarts, and then a demand for agreement. */
import { expect, test } from "bun:test";
import { SeededRandom } from "../support/simulated-env/seeded-random.ts";
import { Group } from "./group.ts";

/** Throws if a term has two leaders or an index two committed entries. */
function watchSafety() {
  const leaders = new Map();
  const committed = new Map();
  const same = (map, key, value) => {
    if ((map.get(key) ?? value) !== value) throw new Error(`${key} was ${map.get(key)}, and is now ${value}`);
    map.set(key, value);
  };
  const observe = (id, effects) => {
    for (const { kind, term } of effects.messages) if (kind === "append") same(leaders, term, id);
    for (const { index, term, command } of effects.committed) same(committed, index, `${term}:${command ?? ""}`);
  };
  const commands = () => [...committed].sort(([a], [b]) => a - b).flatMap(([, entry]) => entry.split(":")[1] || []);
  return { observe, commands, leaders };
}

function misbehave(group, ids, random) {
  let isolated = [];
  for (let step = 0; step < 4000; step++) {
    const id = random.pick(ids);
    const roll = random.fraction();
    if (roll < 0.3) group.server(id).tick();
    else if (roll < 0.35) group.server(id).propose(`c${step}`);
    else if (roll < 0.355) group.restart(id);
    else if (roll < 0.36) group.compact(id);
    else if (roll < 0.366) isolated = ids.filter(() => random.chance(0.35));
    else if (roll < 0.4) group.begin(id);
    else if (roll < 0.65) group.settle(id);
    else deliverSome(group, isolated, random);
  }
}

function deliverSome(group, isolated, random) {
  for (let count = 0; count < 3 && group.inFlight.length > 0; count++) {
    const [message] = group.inFlight.splice(random.between(0, group.inFlight.length - 1), 1);
    if (random.chance(0.05)) group.inFlight.push(message);
    const isCut = isolated.includes(message.from) !== isolated.includes(message.to);
    if (!isCut && random.chance(0.9)) group.server(message.to).receive(message);
  }
}

test.each([2, 3, 5])("%d voters never disagree, and converge when the faults stop", (size) => {
  const ids = [..."abcde"].slice(0, size);
  const totals = { terms: 0, commands: 0 };
  for (let seed = 0; seed < 40; seed++) {
    const random = new SeededRandom(seed);
    const safety = watchSafety();
    const group = new Group(ids, () => random.fraction(), safety.observe);
    misbehave(group, ids, random);
    for (let round = 0; round < 100; round++) {
      for (const id of ids) group.server(id).tick();
      if (round === 90) for (const id of ids) group.server(id).propose("last");
      group.deliverAll();
    }
    const commands = safety.commands();
    expect(commands.at(-1), `seed ${seed}`).toBe("last");
    for (const { state } of group.members.values()) expect(state, `seed ${seed}`).toEqual(commands);
    totals.terms += safety.leaders.size;
    totals.commands += commands.length;
  }
  // A run in which little happens would prove little.
  expect(totals.terms).toBeGreaterThan(100);
  expect(totals.commands).toBeGreaterThan(400);
});

test("an entry of an earlier term is not committed by counting its copies", () => {
  const group = new Group(["a", "b", "c"], () => 0, watchSafety().observe);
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
    group.server("a").receive({ kind: "accepted", index, from: "b", to: "a", term: 2 });
    group.settle("a");
    return [...group.members.get("a").state];
  };
  expect([accept(2), accept(3)]).toEqual([[], ["old"]]);
});

test("a follower commits no further than its log is known to match", () => {
  const group = new Group(["a", "b", "c"], () => 0, watchSafety().observe);
  const append = (from, term, previous, entries, commitIndex) =>
    group.server("c").receive({ kind: "append", from, to: "c", term, previous, entries, commitIndex });
  const entries = ["kept", "replaced"].map((command, place) => ({ term: 1, index: place + 1, command }));
  append("a", 1, { term: 0, index: 0 }, entries, 0);
  append("b", 2, { term: 1, index: 1 }, [], 2);
  group.settle("c");
  expect(group.members.get("c").state).toEqual(["kept"]);
});
