/** A replica's side of Paxos. A partition's state is one expiring cell in the companion of its table's tablet. */
import { Procedure } from "../../cluster/messaging/procedure.ts";
import { verbs } from "../../cluster/messaging/verbs.ts";
import { paxosTableOf } from "../../model/cluster/internal-tables.ts";
import type { Placement } from "../../model/cluster/metadata.ts";
import { completed } from "../../model/completion.ts";
import { decodeRows } from "../../model/data/page-rows.ts";
import { compileProjection } from "../../model/data/projection.ts";
import { keepPage, type Page, type Projection, unlimited } from "../../model/data/read.ts";
import { commandFields, commandKeyOffset, setCommandField } from "../../model/data/read-command.ts";
import { noAnswer } from "../../model/errors.ts";
import type { Column, Table } from "../../model/schema/table.ts";
import { KeyedMutex } from "../../platform/keyed-mutex.ts";
import { type CoordinatorContext, nowSecondsOf } from "../context.ts";
import { tabletAt } from "../routing/router.ts";
import { type AcceptorState, advance, initialState, type Step } from "./rules.ts";

/** However short `paxos_grace_seconds` is, a promise must outlast the round that got it. */
const minRetentionSeconds = 3600;
const oneRow = { rows: 1, rowsPerPartition: unlimited, bytes: unlimited, tombstones: unlimited };

export interface PaxosRequest {
  readonly storageId: number;
  /** That of the tablet map which routed it. */
  readonly version: number;
  /** The partition key, in base 64. */
  readonly key: string;
  readonly step: Step;
  readonly timeoutMs: number;
}

export interface PaxosAnswer {
  readonly isGranted: boolean;
  /** As it was before the step. Only an answer to `prepare` has the accepted proposal. */
  readonly state: AcceptorState;
}

export const paxosStep = new Procedure<PaxosRequest, PaxosAnswer>(verbs.paxosStep);

interface Companion {
  readonly table: Table;
  readonly column: Column;
  readonly projection: Projection;
}

export class Acceptor {
  readonly #context: CoordinatorContext;
  readonly #partitions = new KeyedMutex();
  readonly #companions = new WeakMap<Table, Companion>();

  constructor(context: CoordinatorContext) {
    this.#context = context;
  }

  serve(): void {
    paxosStep.serve(this.#context.messaging, (request) => this.#queue(request));
  }

  /** A step that its proposer has given up on is dropped, so a replica that is slower than a quorum keeps up. */
  async #queue(request: PaxosRequest): Promise<PaxosAnswer> {
    const { env, router } = this.#context;
    const { storageId, version, key, timeoutMs } = request;
    const deadlineMs = env.clock.monotonicMs() + timeoutMs;
    const placement = await router.awaitFence(storageId, version, timeoutMs);
    return this.#partitions.run(`${storageId}:${key}`, () => {
      if (env.clock.monotonicMs() > deadlineMs) throw noAnswer("the partition stayed busy");
      return this.#take(placement, request);
    });
  }

  async #take(placement: Placement, { storageId, version, key, step }: PaxosRequest): Promise<PaxosAnswer> {
    const keyBytes = Uint8Array.fromBase64(key);
    const { state, tabletId } = await this.#load(placement, keyBytes);
    // The table may have gone meanwhile.
    this.#context.router.fence(storageId, version);
    const next = advance(state, step);
    if (next && step.kind !== "decide") await this.#save(placement.table, tabletId, keyBytes, next, true);
    // A mark that is lost only makes the next proposer write the mutation again.
    else if (next) this.#save(placement.table, tabletId, keyBytes, next, false).catch(() => {});
    return {
      isGranted: next !== undefined,
      state: next && step.kind === "prepare" ? state : { ...state, accepted: null },
    };
  }

  async #load(placement: Placement, key: Uint8Array): Promise<{ state: AcceptorState; tabletId: number }> {
    const { engine, storage, settings, timestamps } = this.#context;
    const { table, projection } = this.#companionOf(placement.table);
    this.#setKey(key);
    engine.builders.read.beginPartition(table, projection, false);
    // Time 0 sees also a cell that a clock set too far ahead would take for expired.
    const command = engine.builders.read.finish(oneRow, 0, undefined);
    setCommandField(command, commandFields.timeoutMs, settings.read_request_timeout_in_ms);
    const tabletId = tabletAt(placement, command, commandKeyOffset).id;
    const page = await completed<Page>((done) => storage.read(table.storageId, tabletId, command, done), keepPage);
    const [json, writetime] = decodeRows(page, 2)[0] ?? [];
    if (!json || !writetime) return { state: initialState, tabletId };
    timestamps.advancePast(Number(Buffer.from(writetime).readBigInt64BE()));
    return { state: JSON.parse(Buffer.from(json).toString()), tabletId };
  }

  #save(base: Table, tabletId: number, key: Uint8Array, state: AcceptorState, sync: boolean): Promise<void> {
    const { engine, storage, settings, timestamps } = this.#context;
    const { mutation } = engine.builders;
    const { table, column } = this.#companionOf(base);
    const json = Buffer.from(JSON.stringify(state));
    this.#setKey(key);
    mutation.begin(
      table,
      timestamps.next(),
      Math.max(minRetentionSeconds, base.options.paxos_grace_seconds),
      nowSecondsOf(this.#context),
    );
    mutation.beginRow();
    mutation.setCell(column, json, 0, json.length);
    mutation.endRow();
    return completed((done) =>
      storage.write(table, tabletId, mutation.finish(), sync, settings.write_request_timeout_in_ms, done),
    );
  }

  #companionOf(base: Table): Companion {
    let companion = this.#companions.get(base);
    if (!companion) {
      const table = paxosTableOf(base);
      const column = table.regularColumns[0] as Column;
      companion = {
        table,
        column,
        projection: compileProjection(
          table,
          [
            { kind: "value", column },
            { kind: "writetime", column },
          ],
          false,
        ),
      };
      this.#companions.set(base, companion);
    }
    return companion;
  }

  #setKey(bytes: Uint8Array): void {
    const { key } = this.#context.engine.builders;
    key.beginPartition(1);
    key.addPartitionComponent(bytes, 0, bytes.length);
  }
}
