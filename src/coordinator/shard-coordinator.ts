/** Coordinates one shard's requests. A replica on this shard is called directly, any other through messaging. */
import type { Messaging } from "../cluster/messaging/messaging.ts";
import { verbs } from "../cluster/messaging/verbs.ts";
import { type ByteSpan, copyOf, spanOf } from "../model/byte-span.ts";
import type { MetadataStore, Placement } from "../model/cluster/metadata.ts";
import type { ShardAddress, Tablet } from "../model/cluster/tablet-map.ts";
import { type Completion, completed, deliver } from "../model/completion.ts";
import { isSerial } from "../model/consistency.ts";
import type { Builders, Mutation } from "../model/data/builders.ts";
import { isEmptyMutation, joinMutations, mutationKeyOffset, partitionNameAt } from "../model/data/mutation.ts";
import { PageAssembler } from "../model/data/page-assembler.ts";
import { emptyPage, keepPage, type Page, type ReadCommand, unlimited } from "../model/data/read.ts";
import {
  commandFields,
  commandKeyOffset,
  isScan,
  remainingTokens,
  scanOfTokens,
  setCommandField,
} from "../model/data/read-command.ts";
import { invalid, noAnswer, type WriteKind } from "../model/errors.ts";
import type { Table } from "../model/schema/table.ts";
import type { Env } from "../platform/env.ts";
import type { Storage } from "../storage/storage.ts";
import { replicaError } from "./consistency.ts";
import type { Access, Coordinator, CounterIncrement, Decision } from "./coordinator.ts";
import { CounterUpdate } from "./counters.ts";
import { encodeUnlock, lockPartition } from "./lease-messages.ts";
import { Replica } from "./replica.ts";
import { ReadCall, WriteCall } from "./replica-calls.ts";
import { Router, tabletAt } from "./router.ts";
import { Timestamps } from "./timestamps.ts";

export interface CoordinatorDependencies {
  readonly env: Env;
  readonly metadata: MetadataStore;
  readonly messaging: Messaging;
  readonly storage: Storage;
  readonly builders: Builders;
  /** They may change while the node runs. */
  readonly settings: { readonly read_request_timeout_in_ms: number; readonly write_request_timeout_in_ms: number };
}

export class ShardCoordinator implements Coordinator {
  readonly #dependencies: CoordinatorDependencies;
  readonly #router: Router;
  readonly #timestamps: Timestamps;

  constructor(dependencies: CoordinatorDependencies) {
    const { env, metadata, messaging, storage } = dependencies;
    this.#dependencies = dependencies;
    this.#router = new Router(metadata, messaging.self);
    this.#timestamps = new Timestamps(env.clock);
    new Replica(
      env.clock,
      metadata,
      storage,
      this.#timestamps,
      () => dependencies.settings.write_request_timeout_in_ms,
    ).serve(messaging);
  }

  nextTimestamp(): number {
    return this.#timestamps.next();
  }

  write(mutation: Mutation, access: Access, done: Completion<void>): void {
    this.#write(mutation, "SIMPLE", access, done);
  }

  async writeBatch(mutations: readonly Mutation[], logged: boolean, access: Access): Promise<void> {
    const filled = mutations.filter((mutation) => !isEmptyMutation(mutation));
    const partitions = Map.groupBy(filled, (mutation) => partitionNameAt(mutation, mutationKeyOffset));
    const joined = [...partitions.values()].map(joinMutations);
    // If any part is unavailable, none is written.
    for (const mutation of joined) {
      const placement = this.#router.placementOf(mutation);
      if (placement)
        this.#router.replicaOf(placement, tabletAt(placement, mutation, mutationKeyOffset), access.consistency);
    }
    const kind = logged ? "BATCH" : "UNLOGGED_BATCH";
    await Promise.all(joined.map((mutation) => completed<void>((done) => this.#write(mutation, kind, access, done))));
    access.misroutedTo = undefined;
  }

  read(command: ReadCommand, access: Access, done: Completion<Page>): void {
    if (access.consistency === "ANY") throw invalid("ANY ConsistencyLevel is only supported for writes");
    const placement = this.#router.placementOf(command);
    if (!placement) done.succeed(emptyPage);
    else if (isScan(command)) deliver(this.#scan(placement, spanOf(copyOf(command)), access), done);
    else {
      const tablet = tabletAt(placement, command, commandKeyOffset);
      if (!this.#readTablet(placement, tablet, command, access, done)) this.#router.noteMiss(placement, tablet, access);
    }
  }

  compareAndSet(command: ReadCommand, access: Access, decide: Decision): Promise<void> {
    const kept = spanOf(copyOf(command));
    return this.#underLease(kept, "CAS", access, async (timestamp) =>
      decide(await this.#readLeased(kept, access), timestamp),
    );
  }

  async addToCounters(
    table: Table,
    partitionKey: readonly Uint8Array[],
    increments: readonly CounterIncrement[],
    access: Access,
  ): Promise<void> {
    const { env, builders } = this.#dependencies;
    const update = new CounterUpdate(builders, table, partitionKey, increments, Math.floor(env.clock.nowMs() / 1000));
    const [first] = update.increments;
    if (!first) return;
    await this.#underLease(update.readOf(first), "COUNTER", access, (timestamp, leader) => {
      const resolve = async (increment: CounterIncrement) =>
        update.mutationOf(increment, await this.#readLeased(update.readOf(increment), access), leader.host, timestamp);
      return Promise.all(update.increments.map(resolve));
    });
  }

  #write(mutation: Mutation, kind: WriteKind, access: Access, done: Completion<void>): void {
    const { messaging, storage, settings } = this.#dependencies;
    refuseSerialWrite(access);
    const placement = this.#router.placementOf(mutation);
    if (!placement || isEmptyMutation(mutation)) {
      done.succeed();
      return;
    }
    const tablet = tabletAt(placement, mutation, mutationKeyOffset);
    const replica = this.#router.replicaOf(placement, tablet, access.consistency);
    const call = new WriteCall(done, access.consistency, kind);
    try {
      const timeoutMs = timeoutOf(access, settings.write_request_timeout_in_ms);
      if (this.#router.isSelf(replica)) storage.write(placement.table, tablet.id, mutation, false, timeoutMs, call);
      else {
        this.#router.noteMiss(placement, tablet, access);
        messaging.send(replica, verbs.write, mutation, timeoutMs, call);
      }
    } catch (error) {
      call.fail(error);
    }
  }

  /** Gives whether this shard is the replica. */
  #readTablet(
    placement: Placement,
    tablet: Tablet,
    command: ReadCommand,
    access: Access,
    done: Completion<Page>,
  ): boolean {
    const { messaging, storage, settings } = this.#dependencies;
    const replica = this.#router.replicaOf(placement, tablet, access.consistency);
    const isLocal = this.#router.isSelf(replica);
    const call = new ReadCall(done, access.consistency);
    try {
      const timeoutMs = timeoutOf(access, settings.read_request_timeout_in_ms);
      setCommandField(command, commandFields.timeoutMs, Math.min(timeoutMs, unlimited));
      if (isLocal) storage.read(placement.table.storageId, tablet.id, command, call);
      else messaging.send(replica, verbs.read, command, timeoutMs, call);
    } catch (error) {
      call.fail(error);
    }
    return isLocal;
  }

  async #scan(placement: Placement, command: ReadCommand, access: Access): Promise<Page> {
    const { first, last } = remainingTokens(command);
    const assembler = new PageAssembler();
    for (const tablet of placement.tablets.tablets) {
      const from = first > tablet.firstToken ? first : tablet.firstToken;
      const to = last < tablet.lastToken ? last : tablet.lastToken;
      if (from > to) continue;
      const part = scanOfTokens(assembler.remainderOf(command), from, to);
      const next = await new Promise<Page["next"]>((resolve, fail) => {
        const succeed = (page: Page) => {
          assembler.add(page);
          resolve(page.next);
        };
        this.#readTablet(placement, tablet, part, access, { succeed, fail });
      });
      if (next) return assembler.finish(next);
    }
    return assembler.finish(undefined);
  }

  /** Runs `decide` while no other lease on the command's partition is out, and writes what it gives. */
  async #underLease(
    command: ReadCommand,
    kind: "CAS" | "COUNTER",
    access: Access,
    decide: (timestamp: number, leader: ShardAddress) => Promise<readonly Mutation[]>,
  ): Promise<void> {
    const { messaging, settings } = this.#dependencies;
    refuseSerialWrite(access);
    const placement = this.#router.placementOf(command);
    if (!placement) {
      await decide(this.nextTimestamp(), messaging.self);
      return;
    }
    const tablet = tabletAt(placement, command, commandKeyOffset);
    if (kind === "CAS") this.#router.replicaOf(placement, tablet, access.serialConsistency);
    const leader = this.#router.replicaOf(placement, tablet, access.consistency);
    if (!this.#router.isSelf(leader)) this.#router.noteMiss(placement, tablet, access);
    const partition = partitionNameAt(command, commandKeyOffset);
    try {
      const timeoutMs = timeoutOf(access, settings.write_request_timeout_in_ms);
      const timestamp = await lockPartition.call(messaging, leader, { partition, waitMs: timeoutMs }, timeoutMs);
      if (timestamp === null) throw noAnswer("the partition stayed busy");
      let decided: readonly Mutation[] = [];
      try {
        decided = (await decide(timestamp, leader)).filter((mutation) => !isEmptyMutation(mutation));
      } finally {
        const unlock = encodeUnlock({ partition, timestamp }, decided.length > 0 ? joinMutations(decided) : undefined);
        await completed<ByteSpan>((done) => messaging.send(leader, verbs.unlockPartition, unlock, timeoutMs, done));
      }
    } catch (error) {
      throw replicaError(error, kind === "CAS" ? access.serialConsistency : access.consistency, kind);
    }
  }

  /** The leader alone is read, whatever level the write has. */
  #readLeased(command: ReadCommand, { serialConsistency, timeoutMs }: Access): Promise<Page> {
    const access: Access = { consistency: "ONE", serialConsistency, timeoutMs, misroutedTo: undefined };
    return completed((done) => this.read(command, access, done), keepPage);
  }
}

function refuseSerialWrite(access: Access): void {
  if (isSerial(access.consistency)) throw invalid("You must use conditional updates for serializable writes");
}

function timeoutOf(access: Access, defaultMs: number): number {
  const timeoutMs = access.timeoutMs ?? defaultMs;
  if (timeoutMs <= 0) throw noAnswer("the request was given no time");
  return timeoutMs;
}
