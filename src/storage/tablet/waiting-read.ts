/** The long branch of a read: one whose first run stalled on a cold block or used up its slice. */
import { copyOf, spanOf } from "../../model/byte-span.ts";
import { tokenLowAt } from "../../model/data/mutation.ts";
import { PageAssembler } from "../../model/data/page-assembler.ts";
import type { Page, ReadCommand } from "../../model/data/read.ts";
import { commandField, commandFields, commandKeyOffset, isScan, resumedAfter } from "../../model/data/read-command.ts";
import { noAnswer } from "../../model/errors.ts";
import { nextTurn } from "../../platform/waits.ts";
import type { ReadAdmission, ReadPermit } from "../admission/read-admission.ts";
import type { StorageContext } from "../context.ts";
import type { HeldBlocks } from "../engine/block-loader.ts";
import { endsPage, type MergeSource } from "../engine/engine.ts";
import { type Status, statuses } from "../engine/exports.ts";
import type { Watcher } from "./tablet-store.ts";

/**
 * A page of one partition should show a write whole or not at all, so a write that lands while the read waits makes
 * it start over, with its blocks now cached. Past this many tries it goes on, and only each row is whole.
 */
const maxRestarts = 16;

export interface Readable {
  readonly sources: readonly MergeSource[];
  readonly watchers: Set<Watcher>;
}

export class WaitingRead implements Watcher {
  readonly tokenLow: number;
  disturbed = false;
  readonly #context: StorageContext;
  readonly #store: Readable;
  readonly #original: ReadCommand;
  readonly #deadlineMs: number;
  readonly #held: HeldBlocks = new Map();
  #command: ReadCommand;
  #assembler = new PageAssembler();
  #restarts = 0;
  #mostBytes = 0;

  constructor(context: StorageContext, store: Readable, command: ReadCommand) {
    this.#context = context;
    this.#store = store;
    this.#original = spanOf(copyOf(command));
    this.#command = this.#original;
    this.#deadlineMs = context.env.clock.monotonicMs() + commandField(command, commandFields.timeoutMs);
    this.tokenLow = tokenLowAt(command, commandKeyOffset);
  }

  /** Takes over right after the first run, whose page the engine still holds. */
  async finish(admission: ReadAdmission, firstStatus: Status): Promise<Page> {
    const first = admission.tryAcquire();
    let page = first && (await this.#runUnder(first, firstStatus));
    while (!page) {
      this.#held.clear();
      this.#startOver();
      page = await this.#runUnder(await admission.acquire(this.#mostBytes, this.#deadlineMs), undefined);
    }
    return page;
  }

  /** Undefined if the read had to give its memory up. */
  async #runUnder(permit: ReadPermit, lastStatus: Status | undefined): Promise<Page | undefined> {
    if (!isScan(this.#original)) this.#store.watchers.add(this);
    try {
      for (let status = lastStatus ?? this.#run(); ; status = this.#run()) {
        const part = this.#context.engine.page(status);
        this.#assembler.add(part);
        if (endsPage(status)) return this.#assembler.finish(part.next);
        if (part.next) {
          this.#command = resumedAfter(this.#original, part.next);
          this.#held.clear();
        }
        if (!permit.hold(this.#countBytes())) return undefined;
        await this.#wait(status);
      }
    } finally {
      this.#store.watchers.delete(this);
      permit.release();
    }
  }

  #run(): Status {
    return this.#context.engine.read(this.#store.sources, this.#assembler.remainderOf(this.#command), this.#held);
  }

  async #wait(status: Status): Promise<void> {
    const { env, engine } = this.#context;
    this.disturbed = false;
    await (status === statuses.stalled ? engine.blocks.fetchWanted(this.#held) : nextTurn(env.clock));
    if (env.clock.monotonicMs() > this.#deadlineMs) throw noAnswer("the read did not finish in time");
    if (this.disturbed && this.#command !== this.#original && this.#restarts++ < maxRestarts) this.#startOver();
  }

  #startOver(): void {
    this.#assembler = new PageAssembler();
    this.#command = this.#original;
  }

  #countBytes(): number {
    const bytes = [...this.#held.values()].reduce((sum, block) => sum + block.length, this.#assembler.length);
    this.#mostBytes = Math.max(this.#mostBytes, bytes);
    return bytes;
  }
}
