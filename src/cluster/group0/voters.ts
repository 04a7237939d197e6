/** The leader keeps the Raft configuration in step with the cluster: every node gets the log, and a few vote. */
import type { Metadata, NodeDefinition } from "../../model/cluster/metadata.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { haveSameIds, membersOf } from "../../raft/configuration.ts";
import type { RaftServer } from "../../raft/server.ts";
import type { Group0Parts } from "./parts.ts";

const maxVoters = 5;

/** The silence after which a voter counts as dead: sooner if gossip agrees, later if only its log is stuck. */
const downTicks = 10;
const stuckTicks = 100;
/** A node gets a vote only if it has the whole log, and has answered as recently as this. */
const promptTicks = 2;

export interface Candidate extends Pick<NodeDefinition, "host" | "datacenter" | "rack"> {
  readonly isAlive: boolean;
  readonly isVoter: boolean;
}

/** Tells whether it began a change. */
export function reviewMembers<Command, State>(
  server: RaftServer<Command, State>,
  metadata: Metadata,
  { liveness }: Pick<Group0Parts, "liveness">,
): boolean {
  const { followers, configuration, commitIndex, status } = server;
  if (!followers) return false;
  const candidates: Candidate[] = [];
  for (const node of metadata.nodes.values()) {
    const isVoter = configuration.voters.includes(node.host);
    const follower = followers.get(node.host);
    if (node.host === status.leader) candidates.unshift({ ...node, isVoter, isAlive: true });
    else if (follower && (isVoter || (follower.matched >= commitIndex && follower.silentTicks <= promptTicks))) {
      const isAlive = follower.silentTicks < (liveness.isAlive(node.host) ? stuckTicks : downTicks);
      candidates.push({ ...node, isVoter, isAlive });
    }
  }
  if (candidates.length === 0) return false;
  const voters = chooseVoters(candidates);
  const members = new Set([...membersOf(configuration), ...metadata.nodes.keys()]);
  const nonVoters = [...members].filter((host) => !voters.includes(host));
  const isSame = haveSameIds(voters, configuration.voters) && haveSameIds(nonVoters, configuration.nonVoters);
  return !isSame && server.reconfigure(voters, nonVoters);
}

/**
 * An odd number, since one voter more would raise the quorum and survive no further failure. They are picked one by
 * one: a live node, in the datacenter and then the rack with the fewest so far, that has a vote already, and that
 * comes first. A dead voter thus keeps its vote only while nobody can take it.
 */
export function chooseVoters(candidates: readonly Candidate[]): HostId[] {
  const limit = Math.min(candidates.length, maxVoters);
  const count = limit % 2 === 1 ? limit : limit - 1;
  const chosen: Candidate[] = [];
  const inDatacenter = (node: Candidate) => chosen.filter(({ datacenter }) => datacenter === node.datacenter);
  const inRack = (node: Candidate) => inDatacenter(node).filter(({ rack }) => rack === node.rack);
  const compare = (left: Candidate, right: Candidate) =>
    Number(right.isAlive) - Number(left.isAlive) ||
    inDatacenter(left).length - inDatacenter(right).length ||
    inRack(left).length - inRack(right).length ||
    Number(right.isVoter) - Number(left.isVoter);
  while (chosen.length < count) {
    const rest = candidates.filter((node) => !chosen.includes(node));
    chosen.push(rest.reduce((best, node) => (compare(node, best) < 0 ? node : best)));
  }
  return chosen.map(({ host }) => host);
}
