/**
 * One mutation on its way to all replicas of its tablet. The client is answered as soon as its level is met or out of
 * reach; a replica on another node that is down or does not acknowledge gets a hint, also after that.
 */
import { verbs } from "../../cluster/messaging/verbs.ts";
import type { ByteSpan } from "../../model/byte-span.ts";
import { type Completion, completed } from "../../model/completion.ts";
import type { Mutation } from "../../model/data/builders.ts";
import { isEmptyMutation, mutationKeyOffset } from "../../model/data/mutation.ts";
import { isFailure, noAnswer, type WriteKind } from "../../model/errors.ts";
import type { CoordinatorContext } from "../context.ts";
import type { Access } from "../coordinator.ts";
import { contentOf, enclose, envelopeFlags } from "../replica/envelope.ts";
import { type Gathering, ReplicaCall } from "../replica/replica-call.ts";
import { asTimeout, type Demand, has, type ReplicaSet } from "../routing/demand.ts";
import type { Route } from "../routing/route.ts";
import { staleVersionOf } from "../routing/router.ts";
import type { Hints } from "./hints.ts";

export interface WriteContext extends CoordinatorContext {
  readonly hints: Hints;
}

export interface WritePolicy {
  readonly kind: WriteKind;
  /** A client's own write is ordered after a TRUNCATE that overtakes it. One derived from stored data is dropped. */
  readonly followsTruncation?: true;
  /** A decided Paxos value must be synced on a serial quorum, whatever the client's level. */
  readonly isDecision?: true;
  /** This shard has it already. */
  readonly isAppliedHere?: true;
  /** Completes only once every replica has it, has a hint, or can be given neither. */
  readonly awaitsAll?: true;
  /** When a mutation that has waited in the batch log was made. */
  readonly madeAtMs?: number;
}

export function write(
  context: WriteContext,
  mutation: Mutation,
  access: Access,
  policy: WritePolicy,
  done: Completion<void>,
): void {
  const route = isEmptyMutation(mutation) ? undefined : context.router.routeAt(mutation, mutationKeyOffset);
  if (route) new ReplicatedWrite(context, route, access, policy, done).start(mutation);
  else done.succeed();
}

export function written(context: WriteContext, mutation: Mutation, access: Access, policy: WritePolicy): Promise<void> {
  return completed((done) => write(context, mutation, access, policy, done));
}

/** It is the completion of this shard's own replica, which saves the common write an object. */
class ReplicatedWrite implements Gathering<unknown>, Completion<void> {
  readonly #context: WriteContext;
  readonly #route: Route;
  readonly #access: Access;
  readonly #policy: WritePolicy;
  readonly #demand: Demand;
  /** Until the client has been answered. */
  #done: Completion<void> | undefined;
  /** Unless this shard is the only replica. */
  #envelope: ByteSpan | undefined;
  #pending: ReplicaSet = 0;
  #acknowledged: ReplicaSet = 0;
  #cause: unknown;

  constructor(context: WriteContext, route: Route, access: Access, policy: WritePolicy, done: Completion<void>) {
    const demand = route.demand(access.consistency);
    this.#context = context;
    this.#route = route;
    this.#access = access;
    this.#policy = policy;
    this.#demand = policy.isDecision ? demand.and(route.demand(access.serialConsistency)) : demand;
    this.#done = done;
  }

  get #timeoutMs(): number {
    return this.#access.timeoutMs ?? this.#context.settings.write_request_timeout_in_ms;
  }

  start(mutation: Mutation): void {
    const route = this.#route;
    const alive = route.alive();
    const count = route.replicas.length;
    this.#pending = (1 << count) - 1;
    this.#demand.checkAvailable(this.#countsHints() ? this.#pending : alive);
    if (this.#timeoutMs <= 0)
      throw this.#demand.shortfall(this.#policy.kind, 0, noAnswer("the request was given no time"));
    if (route.teachesDrivers) this.#access.misroutedTo = route.tablet;
    if (count > 1 || route.selfIndex < 0) {
      this.#envelope = enclose(
        mutation,
        route.placement,
        this.#policy.isDecision ? envelopeFlags.sync : envelopeFlags.none,
      );
    }
    // This shard's own replica goes first, while the builder's bytes are sure to be there.
    if (route.selfIndex >= 0) this.#applyHere(mutation);
    for (let index = 0; this.#envelope && index < count; index++) {
      if (index === route.selfIndex) continue;
      if (!has(alive, index)) this.failed(index, noAnswer("a replica is down"));
      else
        this.#context.messaging.send(
          route.replica(index),
          verbs.write,
          this.#envelope,
          this.#timeoutMs,
          new ReplicaCall(this, index),
        );
    }
  }

  succeed(): void {
    this.answered(this.#route.selfIndex);
  }

  fail(error: unknown): void {
    this.failed(this.#route.selfIndex, error);
  }

  answered(index: number): void {
    this.#acknowledged |= 1 << index;
    this.#settle(index);
  }

  failed(index: number, error: unknown): void {
    const version = staleVersionOf(error);
    // Drivers take Overloaded to mean that nothing was written, and send even an append again.
    this.#cause = this.#route.replicas.length > 1 ? asTimeout(error) : error;
    if (version !== undefined && this.#done) this.#startOver(version, this.#done);
    const { host } = this.#route.replica(index);
    if (!this.#envelope || host === this.#context.messaging.self.host) {
      this.#settle(index);
      return;
    }
    // The write is no older than its timeout, which saves the common one a look at the clock.
    const madeAtMs = this.#policy.madeAtMs ?? this.#context.env.clock.nowMs() - this.#timeoutMs;
    const hinted = this.#context.hints.store(host, contentOf(this.#envelope), madeAtMs);
    if (this.#countsHints()) void hinted.then((isStored) => (isStored ? this.answered(index) : this.#settle(index)));
    else this.#settle(index);
  }

  #countsHints(): boolean {
    return this.#access.consistency === "ANY" && !this.#policy.isDecision;
  }

  #applyHere(mutation: Mutation): void {
    const { placement, tablet } = this.#route;
    try {
      if (this.#policy.isAppliedHere) this.succeed();
      else
        this.#context.storage.write(
          placement.table,
          tablet.id,
          mutation,
          this.#policy.isDecision === true,
          this.#timeoutMs,
          this,
        );
    } catch (error) {
      this.fail(error);
    }
  }

  #settle(index: number): void {
    const done = this.#done;
    this.#pending &= ~(1 << index);
    if (!done || (this.#policy.awaitsAll && this.#pending !== 0)) return;
    const isMet = this.#demand.isMetBy(this.#acknowledged);
    if (!isMet && this.#demand.isMetBy(this.#acknowledged | this.#pending)) return;
    // A timeout waits for the other replicas, since clients decide by its count whether to try again.
    if (!isMet && this.#pending !== 0 && isFailure(this.#cause, "no-answer")) return;
    this.#done = undefined;
    if (isMet) done.succeed();
    else done.fail(this.#demand.shortfall(this.#policy.kind, this.#acknowledged, this.#cause));
  }

  /** Writes are idempotent, so the replicas that have it already may get it again. */
  #startOver(version: number, done: Completion<void>): void {
    const { router } = this.#context;
    const mutation = contentOf(this.#envelope as ByteSpan);
    this.#done = undefined;
    router
      .catchUp(version, this.#timeoutMs)
      .then(() => {
        const again = this.#policy.followsTruncation
          ? router.redirect(mutation, this.#route.placement.table)
          : mutation;
        if (again) write(this.#context, again, this.#access, this.#policy, done);
        else done.succeed();
      })
      .catch((error) => done.fail(this.#demand.shortfall(this.#policy.kind, this.#acknowledged, asTimeout(error))));
  }
}
