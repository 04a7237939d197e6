/** One shard's coordinator and replica, put together. */
import { copyOf, spanOf } from "../model/byte-span.ts";
import type { HostId } from "../model/cluster/tablet-map.ts";
import { type Completion, deliver } from "../model/completion.ts";
import { isSerial } from "../model/consistency.ts";
import type { Mutation } from "../model/data/builders.ts";
import { isEmptyMutation, joinMutations, mutationKeyOffset, partitionNameAt } from "../model/data/mutation.ts";
import { emptyPage, type Page, type ReadCommand } from "../model/data/read.ts";
import { commandKeyOffset, isScan } from "../model/data/read-command.ts";
import { invalid, overloaded } from "../model/errors.ts";
import type { Table } from "../model/schema/table.ts";
import type { CoordinatorDependencies } from "./context.ts";
import type { Access, Coordinator, CounterIncrement, Decision } from "./coordinator.ts";
import { Acceptor } from "./paxos/acceptor.ts";
import { type PaxosContext, Proposer } from "./paxos/proposer.ts";
import { Turns } from "./paxos/turns.ts";
import { Reader } from "./read/reader.ts";
import { serveReplica } from "./replica/replica.ts";
import { asTimeout } from "./routing/demand.ts";
import { Router } from "./routing/router.ts";
import { Timestamps } from "./timestamps.ts";
import { BatchLog } from "./write/batch-log.ts";
import { Counters } from "./write/counters.ts";
import { Hints } from "./write/hints.ts";
import { write, written } from "./write/replicated-write.ts";

const plainWrite = { kind: "SIMPLE", followsTruncation: true } as const;
const loggedPart = { kind: "BATCH", followsTruncation: true } as const;
const unloggedPart = { kind: "UNLOGGED_BATCH", followsTruncation: true } as const;

export class ShardCoordinator implements Coordinator {
  readonly #context: PaxosContext;
  readonly #reader: Reader;
  readonly #batchLog: BatchLog;
  readonly #counters: Counters;

  constructor(dependencies: CoordinatorDependencies) {
    const { env, metadata, liveness, messaging } = dependencies;
    const router = new Router(env.clock, metadata, liveness, messaging.self);
    const context = { ...dependencies, router, timestamps: new Timestamps(env.clock) };
    this.#context = { ...context, hints: new Hints(context), turns: new Turns(context) };
    this.#reader = new Reader(context);
    this.#batchLog = new BatchLog(this.#context);
    this.#counters = new Counters(this.#context);
    new Acceptor(context).serve();
    this.#context.turns.serve();
    serveReplica(context);
  }

  /** Whether no logged batch is waiting on this shard to be removed or replayed. */
  get isBatchLogEmpty(): boolean {
    return this.#batchLog.isEmpty;
  }

  /** Starts delivering stored hints and batches. Storage must be taking writes. */
  start(): void {
    this.#context.hints.start();
    this.#batchLog.start();
  }

  stop(): void {
    this.#context.hints.stop();
    this.#batchLog.stop();
    this.#context.turns.stop();
    this.#context.router.stop();
  }

  /** Also makes a sync point for `hasDeliveredHints`. */
  nextTimestamp(): number {
    return this.#context.timestamps.next();
  }

  /** Whether the hints that this shard made before the sync point, for these nodes or for any, are gone. */
  hasDeliveredHints(syncPoint: number, hosts?: readonly HostId[]): Promise<boolean> {
    return this.#context.hints.hasDrained(syncPoint, hosts);
  }

  write(mutation: Mutation, access: Access, done: Completion<void>): void {
    refuseSerialWrite(access);
    write(this.#context, mutation, access, plainWrite, done);
  }

  async writeBatch(mutations: readonly Mutation[], logged: boolean, access: Access): Promise<void> {
    refuseSerialWrite(access);
    const { router, settings } = this.#context;
    const filled = mutations.filter((mutation) => !isEmptyMutation(mutation));
    const parts = [...Map.groupBy(filled, (mutation) => partitionNameAt(mutation, mutationKeyOffset)).values()].map(
      joinMutations,
    );
    const routes = parts.flatMap((part) => router.routeAt(part, mutationKeyOffset) ?? []);
    // If any part is unavailable, none is written.
    if (access.consistency !== "ANY")
      for (const route of routes) route.demand(access.consistency).checkAvailable(route.alive());
    const demand = routes[0]?.demand(access.consistency);
    if (!demand) return;
    try {
      const timeoutMs = access.timeoutMs ?? settings.write_request_timeout_in_ms;
      const forget =
        logged && parts.length > 1 && timeoutMs > 0
          ? await this.#batchLog
              .store(parts, timeoutMs)
              .catch((error) => Promise.reject(demand.shortfall("BATCH_LOG", 0, asTimeout(error))))
          : undefined;
      await Promise.all(parts.map((part) => written(this.#context, part, access, logged ? loggedPart : unloggedPart)));
      forget?.();
    } catch (error) {
      throw demand.shortfall(logged ? "BATCH" : "UNLOGGED_BATCH", 0, parts.length > 1 ? asTimeout(error) : error);
    } finally {
      access.misroutedTo = undefined;
    }
  }

  read(command: ReadCommand, access: Access, done: Completion<Page>): void {
    if (access.consistency === "ANY") throw invalid("ANY ConsistencyLevel is only supported for writes");
    if (isSerial(access.consistency)) deliver(this.#readSerially(command, access), done);
    else this.#reader.read(command, access, done);
  }

  async compareAndSet(command: ReadCommand, access: Access, decide: Decision): Promise<void> {
    refuseSerialWrite(access);
    if (!isSerial(access.serialConsistency))
      throw invalid("Invalid consistency for conditional update. Must be one of SERIAL or LOCAL_SERIAL");
    await this.#proposerOf(command, access, access).run("CAS", decide);
  }

  async addToCounters(
    table: Table,
    partitionKey: readonly Uint8Array[],
    increments: readonly CounterIncrement[],
    access: Access,
  ): Promise<void> {
    refuseSerialWrite(access);
    if (access.consistency === "ANY") throw invalid("Consistency level ANY is not yet supported for counter tables");
    await this.#counters.add(table, partitionKey, increments, access);
  }

  async #readSerially(command: ReadCommand, access: Access): Promise<Page> {
    if (isScan(command))
      throw invalid("SERIAL/LOCAL_SERIAL consistency may only be requested for one partition at a time");
    const terms: Access = {
      consistency: "ANY",
      serialConsistency: access.consistency,
      timeoutMs: access.timeoutMs,
      misroutedTo: undefined,
    };
    let seen = emptyPage;
    await this.#proposerOf(command, access, terms).run("READ", (page) => {
      seen = page;
      return [];
    });
    return seen;
  }

  #proposerOf(command: ReadCommand, access: Access, terms: Access): Proposer {
    const route = this.#context.router.routeAt(command, commandKeyOffset);
    if (!route) throw overloaded("The table was dropped or truncated while the statement ran");
    if (route.teachesDrivers) access.misroutedTo = route.tablet;
    return new Proposer(this.#context, this.#reader, route, spanOf(copyOf(command)), terms);
  }
}

function refuseSerialWrite(access: Access): void {
  if (isSerial(access.consistency)) throw invalid("You must use conditional updates for serializable writes");
}
