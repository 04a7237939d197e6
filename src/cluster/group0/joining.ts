/** What a starting node asks of a cluster, and how a member answers one that is new. */
import type { NodeDefinition } from "../../model/cluster/metadata.ts";
import { isFailure, messageOf, noAnswer, startupError } from "../../model/errors.ts";
import type { Endpoint } from "../../platform/env.ts";
import { Procedure } from "../messaging/procedure.ts";
import { verbs } from "../messaging/verbs.ts";
import { planRegistration } from "../placement/register-node.ts";
import { quorumTimeoutMs } from "./changes.ts";
import type { Conditions } from "./conditions.ts";
import { discover, nameOf } from "./discovery.ts";
import type { Contacts, Group0Parts } from "./parts.ts";

/** A member needs nobody in order to start. It waits this long for the seeds, and for what it has missed. */
const courtesyMs = 500;
const retryDelayMs = 200;
const admissionTimeoutMs = 3 * quorumTimeoutMs;

const admit = new Procedure<{ clusterId: string; node: NodeDefinition }, void>(verbs.admitNode);

export class Joining {
  readonly #parts: Group0Parts;
  readonly #node: NodeDefinition;
  readonly #contacts: Contacts;
  readonly #conditions: Conditions;

  constructor(parts: Group0Parts, node: NodeDefinition, contacts: Contacts, conditions: Conditions) {
    this.#parts = parts;
    this.#node = node;
    this.#contacts = contacts;
    this.#conditions = conditions;
  }

  /** Once a node is in the metadata, the leader adds it to the Raft configuration by itself. */
  admitOthers(): void {
    const { messaging, metadata } = this.#parts;
    admit.serve(messaging, async ({ clusterId, node }) => {
      if (clusterId !== metadata.current.clusterId) throw noAnswer("This node is in another cluster");
      await metadata.change((current) => planRegistration(current, node));
    });
  }

  /** Any member will do, so the seeds are tried too if this one fails. Being admitted twice changes nothing. */
  askForAdmission(clusterId: string, member: Endpoint): Promise<void> {
    const endpoints = [member, ...this.#otherSeeds];
    return this.#persist((attempt) => {
      const endpoint = endpoints[attempt % endpoints.length] as Endpoint;
      return admit.call(this.#parts.messaging, endpoint, { clusterId, node: this.#node }, admissionTimeoutMs);
    });
  }

  /** Throws if the seeds that answer have another cluster, or another name for it, and none has ours. */
  async checkSeeds(): Promise<void> {
    const { messaging, metadata, workDirectory } = this.#parts;
    const ours = metadata.current.clusterId;
    const self = { ...this.#contacts.self, host: this.#node.host };
    const confirmed = Promise.withResolvers<void>();
    let isConfirmed = false;
    let refusal: Error | undefined;
    const ask = async (seed: Endpoint) => {
      const answer = await discover.call(messaging, seed, self, courtesyMs);
      if (!("clusterId" in answer) || answer.host === self.host) return;
      if (answer.clusterId !== ours) {
        const clusters = `belongs to cluster ${ours}, and the seed ${nameOf(seed)} to cluster ${answer.clusterId}`;
        throw startupError(`The node in ${workDirectory} ${clusters}: change --seeds, or use an empty work directory`);
      }
      isConfirmed = true;
      confirmed.resolve();
    };
    const noteRefusal = (error: unknown) => {
      if (isFailure(error, "startup")) refusal = error;
    };
    await Promise.race([confirmed.promise, Promise.all(this.#otherSeeds.map((seed) => ask(seed).catch(noteRefusal)))]);
    if (refusal && !isConfirmed) throw refusal;
  }

  /**
   * Brings this node's definition in the metadata up to date. It cannot run with other shards than the cluster
   * believes, nor without a feature that the cluster might enable. News of further features can wait for a quorum.
   */
  async register(catchUp: (timeoutMs: number) => Promise<unknown>): Promise<void> {
    const { metadata, env } = this.#parts;
    const node = this.#node;
    const known = metadata.current.nodes.get(node.host);
    if (planRegistration(metadata.current, node).length === 0) await catchUp(courtesyMs);
    if (planRegistration(metadata.current, node).length === 0) return;
    const registered = this.#persist(() => metadata.change((current) => planRegistration(current, node)));
    const canWait =
      known?.shardCount === node.shardCount && known.features.every((name) => node.features.includes(name));
    if (!canWait) return registered;
    const warn = (error: unknown) =>
      env.log.warn("group0", `This node's features stay unannounced: ${messageOf(error)}`);
    await this.#conditions.allow(registered.catch(warn), courtesyMs);
  }

  get #otherSeeds(): Endpoint[] {
    return this.#contacts.seeds.filter((seed) => nameOf(seed) !== nameOf(this.#contacts.self));
  }

  /** Goes on for as long as the failure is one that a quorum's return would end. */
  async #persist(attempt: (count: number) => Promise<unknown>): Promise<void> {
    const { clock, log } = this.#parts.env;
    let warnAtMs = clock.monotonicMs() + quorumTimeoutMs;
    for (let count = 0; ; count++) {
      try {
        return void (await this.#conditions.allow(attempt(count), Infinity));
      } catch (error) {
        if (!isFailure(error, "no-answer") && !isFailure(error, "overloaded")) throw error;
        if (clock.monotonicMs() >= warnAtMs) {
          log.warn("group0", `Waiting for the cluster to register this node: ${error.message}`);
          warnAtMs = clock.monotonicMs() + quorumTimeoutMs;
        }
      }
      await this.#conditions.pause(retryDelayMs);
    }
  }
}
