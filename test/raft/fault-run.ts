/**
 * One seeded run: losses, repeats, reordering, one-way partitions, slow disks, restarts, snapshots, handovers and
 * changes of membership, under tiny limits. Then the faults stop, and the members must agree.
 */
import { membersOf } from "../../src/raft/configuration.ts";
import { SeededRandom } from "../support/simulated-env/seeded-random.ts";
import { Group } from "./group.ts";
import { demand, Safety } from "./safety.ts";

const ids = [..."abcde"];

export function runWithFaults(seed, Server = undefined) {
  const random = new SeededRandom(seed);
  const safety = new Safety();
  const size = random.between(1, 5);
  const limits = { electionTicks: 4, snapshotTicks: 4, entriesPerAppend: random.between(1, 4), appendsInFlight: 3 };
  const options = { spares: ids.slice(size), limits, fraction: () => random.fraction(), observe: safety.observe };
  const group = new Group(ids.slice(0, size), { ...options, Server });
  misbehave(group, safety, random);
  converge(group, safety);
  return safety;
}

function misbehave(group, safety, random) {
  const some = (chance) => ids.filter(() => random.chance(chance));
  let isCut = () => false;
  /** Their clocks stand still, so a leader among them does not notice that it has been replaced. */
  let paused = [];
  const partition = () => {
    const [side, isOneWay] = [some(0.35), random.chance(0.3)];
    paused = random.chance(0.5) ? side : [];
    isCut = ({ from, to }) => side.includes(from) !== side.includes(to) && !(isOneWay && side.includes(to));
  };
  const reconfigure = (id) => {
    const voters = [...new Set([random.pick(ids), ...some(0.5)])];
    const nonVoters = some(0.7).filter((other) => !voters.includes(other));
    group.server(id).reconfigure(voters, nonVoters);
  };
  // Each run has a temper of its own, since a fault that is always common hides what a rare one would show.
  const often = (weight) => weight * random.pick([0.2, 1, 3]);
  const actions = [
    [often(80), (id) => paused.includes(id) || group.server(id).tick()],
    [often(20), (id, step) => safety.propose(group.server(id), `c${step}`)],
    [often(20), (id) => safety.readBarrier(group.server(id))],
    [often(15), reconfigure],
    [often(5), (id) => group.server(id).transferLeadership(random.pick(ids))],
    [often(6), (id) => restart(group, id)],
    [often(4), (id) => group.compact(id)],
    [often(5), partition],
    [30, (id) => group.begin(id)],
    [400, (id) => group.settle(id)],
    [400, () => deliverSome(group, isCut, random)],
  ];
  const total = actions.reduce((sum, [weight]) => sum + weight, 0);
  for (let step = 0; step < 4000; step++) {
    let roll = random.fraction() * total;
    const [, act] = actions.find(([weight]) => {
      roll -= weight;
      return roll < 0;
    });
    act(random.pick(ids), step);
  }
}

function restart(group, id) {
  const member = group.members.get(id);
  const applied = member.appliedIndex;
  group.restart(id);
  group.settle(id);
  demand(member.appliedIndex >= applied, "never going back");
}

function deliverSome(group, isCut, random) {
  for (let count = 0; count < 3 && group.inFlight.length > 0; count++) {
    const place = random.between(0, random.chance(0.7) ? 0 : group.inFlight.length - 1);
    const [message] = group.inFlight.splice(place, 1);
    if (random.chance(0.05)) group.inFlight.push(message);
    if (!isCut(message) && random.chance(0.95)) group.server(message.to).receive(message);
  }
}

function converge(group, safety) {
  const pass = (rounds) => {
    for (let round = 0; round < rounds; round++) {
      for (const id of ids) group.server(id).tick();
      group.deliverAll();
    }
  };
  pass(60);
  const leader = ids.map((id) => group.server(id)).find(({ status }) => status.role === "leader");
  demand(leader, "convergence");
  const members = membersOf(leader.configuration);
  for (const id of members) safety.propose(group.server(id), `last-${id}`);
  pass(2);
  for (const id of members) {
    const { state } = group.members.get(id);
    demand(state.includes(`last-${id}`) && state.length === safety.commands.length, "convergence");
  }
}
