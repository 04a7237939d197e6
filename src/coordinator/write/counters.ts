/**
 * Counter updates go to one replica, their leader. It adds each to its own cell of the counter, syncs the new total,
 * and only then replicates it as an ordinary write, so a crash never makes it hand out a smaller total later.
 * Updates that wait for the same partition are summed, so a hot counter costs one sync for many increments.
 */
import { Procedure } from "../../cluster/messaging/procedure.ts";
import { verbs } from "../../cluster/messaging/verbs.ts";
import { completed } from "../../model/completion.ts";
import type { Consistency } from "../../model/consistency.ts";
import type { Mutation } from "../../model/data/builders.ts";
import { joinMutations, partitionNameAt } from "../../model/data/mutation.ts";
import { keepPage, type Page, type ReadCommand } from "../../model/data/read.ts";
import { commandFields, commandKeyOffset, setCommandField } from "../../model/data/read-command.ts";
import { noAnswer } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import { KeyedMutex } from "../../platform/keyed-mutex.ts";
import { nowSecondsOf } from "../context.ts";
import type { Access, CounterIncrement } from "../coordinator.ts";
import { asTimeout, has } from "../routing/demand.ts";
import type { Route } from "../routing/route.ts";
import { staleVersionOf } from "../routing/router.ts";
import { CounterUpdate } from "./counter-update.ts";
import { type WriteContext, written } from "./replicated-write.ts";

/** Bytes are in base 64. */
interface Forwarded {
  readonly storageId: number;
  readonly version: number;
  readonly consistency: Consistency;
  readonly timeoutMs: number;
  readonly partitionKey: readonly string[];
  readonly increments: readonly {
    readonly clusteringKey: readonly string[];
    readonly columnId: number;
    readonly delta: string;
  }[];
}

/** Updates on the same terms that have joined one which waits for its partition, and share its outcome. */
interface Company {
  readonly route: Route;
  readonly joined: CounterUpdate[];
  readonly outcome: Promise<void>;
}

const maxJoinedUpdates = 128;
const leadCounterUpdate = new Procedure<Forwarded, void>(verbs.leadCounterUpdate);
const replicationPolicy = { kind: "COUNTER", isAppliedHere: true } as const;

export class Counters {
  readonly #context: WriteContext;
  readonly #partitions = new KeyedMutex();
  readonly #waiting = new Map<string, Company>();

  constructor(context: WriteContext) {
    this.#context = context;
    leadCounterUpdate.serve(context.messaging, (request) => this.#leadForwarded(request));
  }

  /** An increment is not idempotent, so once a leader may have it, it is never sent again. */
  async add(
    table: Table,
    partitionKey: readonly Uint8Array[],
    increments: readonly CounterIncrement[],
    access: Access,
  ): Promise<void> {
    const { messaging, router, settings } = this.#context;
    const update = this.#updateOf(table, partitionKey, increments);
    const route = this.#routeOf(update);
    if (!route) return;
    const { consistency, timeoutMs = settings.write_request_timeout_in_ms } = access;
    const demand = route.demand(consistency);
    const alive = route.alive();
    demand.checkAvailable(alive);
    if (route.teachesDrivers) access.misroutedTo = route.tablet;
    const leader = route.order.find((index) => has(alive, index)) as number;
    try {
      if (leader === route.selfIndex) return await this.#lead(route, update, consistency, timeoutMs);
      const request = { storageId: table.storageId, version: route.placement.sinceVersion, consistency, timeoutMs };
      await leadCounterUpdate.call(
        messaging,
        route.replica(leader),
        { ...request, ...encode(partitionKey, increments) },
        timeoutMs,
      );
    } catch (error) {
      const version = staleVersionOf(error);
      if (version === undefined) throw demand.shortfall("COUNTER", 0, error);
      // The leader fences an update before it touches the counter.
      await router.catchUp(version, timeoutMs).catch((cause) => Promise.reject(demand.shortfall("COUNTER", 0, cause)));
      const successor = router.successorOf(table);
      if (successor) await this.add(successor, partitionKey, increments, access);
    }
  }

  async #leadForwarded(request: Forwarded): Promise<void> {
    const { table } = await this.#context.router.awaitFence(request.storageId, request.version, request.timeoutMs);
    const increments = request.increments.map(({ clusteringKey, columnId, delta }) => {
      const column = table.columns.find(({ id }) => id === columnId);
      if (!column) throw noAnswer("the leader and the coordinator differ on the table's columns");
      return { column, clusteringKey: clusteringKey.map(fromBase64), delta: BigInt(delta) };
    });
    const update = this.#updateOf(table, request.partitionKey.map(fromBase64), increments);
    const route = this.#routeOf(update);
    if (route) await this.#lead(route, update, request.consistency, request.timeoutMs);
  }

  #lead(route: Route, update: CounterUpdate, consistency: Consistency, timeoutMs: number): Promise<void> {
    const { clock } = this.#context.env;
    const partition = partitionNameAt(update.readOf(update.increments[0] as CounterIncrement), commandKeyOffset);
    const terms = `${consistency} ${timeoutMs} ${partition}`;
    const company = this.#waiting.get(terms);
    if (company?.route === route && company.joined.length < maxJoinedUpdates) {
      company.joined.push(update);
      return company.outcome;
    }
    const deadlineMs = clock.monotonicMs() + timeoutMs;
    const joined: CounterUpdate[] = [];
    const addAll = () => {
      if (this.#waiting.get(terms)?.joined === joined) this.#waiting.delete(terms);
      if (clock.monotonicMs() >= deadlineMs) throw noAnswer("the counter stayed busy");
      return this.#addHere(route, update.with(joined), timeoutMs);
    };
    // The company must be listed before its turn can come.
    const outcome = Promise.resolve()
      .then(() => this.#partitions.run(partition, addAll))
      .then((totals) => this.#replicate(route, totals, consistency, timeoutMs));
    this.#waiting.set(terms, { route, joined, outcome });
    return outcome;
  }

  /** Gives the new totals, once they are synced. */
  async #addHere(route: Route, update: CounterUpdate, timeoutMs: number): Promise<Mutation> {
    const { router, storage, messaging, timestamps } = this.#context;
    const timestamp = timestamps.next();
    const resolve = async (increment: CounterIncrement) => {
      const current = await this.#readHere(route, update.readOf(increment), timeoutMs);
      return update.mutationOf(increment, current, messaging.self.host, timestamp);
    };
    const totals = joinMutations(await Promise.all(update.increments.map(resolve)));
    if (!router.placementOf(totals)) throw noAnswer("the table was dropped or truncated meanwhile");
    await completed<void>((done) =>
      storage.write(route.placement.table, route.tablet.id, totals, true, timeoutMs, done),
    );
    return totals;
  }

  async #replicate(route: Route, totals: Mutation, consistency: Consistency, timeoutMs: number): Promise<void> {
    const access: Access = { consistency, serialConsistency: "SERIAL", timeoutMs, misroutedTo: undefined };
    // The update has taken effect here, so it is too late to say Unavailable, which promises that it has not.
    await written(this.#context, totals, access, replicationPolicy).catch((error) => {
      throw route.demand(consistency).shortfall("COUNTER", 1 << route.selfIndex, asTimeout(error));
    });
  }

  #readHere(route: Route, command: ReadCommand, timeoutMs: number): Promise<Page> {
    setCommandField(command, commandFields.timeoutMs, timeoutMs);
    return completed(
      (done) => this.#context.storage.read(route.placement.table.storageId, route.tablet.id, command, done),
      keepPage,
    );
  }

  #updateOf(table: Table, partitionKey: readonly Uint8Array[], increments: readonly CounterIncrement[]): CounterUpdate {
    return new CounterUpdate(
      this.#context.engine.builders,
      table,
      partitionKey,
      increments,
      nowSecondsOf(this.#context),
    );
  }

  #routeOf(update: CounterUpdate): Route | undefined {
    const [first] = update.increments;
    return first && this.#context.router.routeAt(update.readOf(first), commandKeyOffset);
  }
}

function encode(partitionKey: readonly Uint8Array[], increments: readonly CounterIncrement[]) {
  return {
    partitionKey: partitionKey.map((bytes) => bytes.toBase64()),
    increments: increments.map(({ clusteringKey, column, delta }) => ({
      clusteringKey: clusteringKey.map((bytes) => bytes.toBase64()),
      columnId: column.id,
      delta: String(delta),
    })),
  };
}

function fromBase64(text: string): Uint8Array {
  return Uint8Array.fromBase64(text);
}
