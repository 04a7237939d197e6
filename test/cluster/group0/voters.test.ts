import { expect, test } from "bun:test";
import { chooseVoters } from "../../../src/cluster/group0/voters.ts";
import { SeededRandom } from "../../support/simulated-env/seeded-random.ts";

/** `a1x` is node x in rack 1 of datacenter a. With `*` it votes already, and with `!` it is dead. */
function choose(nodes) {
  const candidates = nodes.split(" ").map((node) => ({
    host: node.slice(0, 3),
    datacenter: node[0],
    rack: node[1],
    isVoter: node.includes("*"),
    isAlive: !node.includes("!"),
  }));
  return chooseVoters(candidates).sort().join(" ");
}

test.each([
  ["two nodes have one voter", "a1x* a1y", "a1x"],
  ["four have three, and those who vote go on", "a1w* a1x a1y* a1z*", "a1w a1y a1z"],
  ["a new rack takes a vote", "a1w* a1x* a1y* a2z", "a1w a1x a2z"],
  ["datacenters come before racks", "a1u* a2v* a3w* a4x* b1y b1z c1t", "a1u a2v b1y b1z c1t"],
  ["a live node takes a dead one's vote, whatever its rack", "a1w* a2x*! a3y* a1z", "a1w a1z a3y"],
  ["a dead voter stays if nobody can replace it", "a1x* a1y*! a1z*", "a1x a1y a1z"],
])("%s", (_rule, nodes, voters) => {
  expect(choose(nodes)).toBe(voters);
});

test("the choice is odd, keeps the leader, and once made is not changed again", () => {
  const random = new SeededRandom(1);
  for (let run = 0; run < 2000; run++) {
    const nodes = Array.from({ length: random.between(1, 10) }, (_, index) => ({
      host: `n${index}`,
      datacenter: random.pick(["a", "b", "c"]),
      rack: random.pick(["1", "2", "3"]),
      isVoter: index === 0 || random.chance(0.4),
      isAlive: index === 0 || random.chance(0.8),
    }));
    const voters = chooseVoters(nodes).sort();
    expect(voters[0]).toBe("n0");
    expect(voters).toHaveLength([0, 1, 1, 3, 3][nodes.length] ?? 5);
    expect(chooseVoters(nodes.map((node) => ({ ...node, isVoter: voters.includes(node.host) }))).sort()).toEqual(
      voters,
    );
  }
});
