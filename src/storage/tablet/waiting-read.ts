/** The long branch of a read: one whose first run stalled on a cold block or used up its slice. */
import { copyOf, spanOf } from "../../model/byte-span.ts";
import { tokenLowAt } from "../../model/data/mutation.ts";
import { PageAssembler } from "../../model/data/page-assembler.ts";
import type { Page, ReadCommand } from "../../model/data/read.ts";
import { commandKeyOffset, isScan, resumedAfter } from "../../model/data/read-command.ts";
import { nextTurn } from "../../platform/waits.ts";
import type { HeldBlocks } from "../engine/block-loader.ts";
import { endsPage } from "../engine/engine.ts";
import { type Status, statuses } from "../engine/exports.ts";
import type { TabletContext, TabletStore } from "./tablet-store.ts";

/**
 * A page of one partition should show a write whole or not at all, so a write that lands while the read waits makes
 * it start over, with its blocks now cached. Past this many tries it goes on, and only each row is whole.
 */
const maxRestarts = 16;

/** Takes over right after the first run, whose page the engine still holds. */
export async function finishRead(
  { env, engine }: TabletContext,
  store: TabletStore,
  firstCommand: ReadCommand,
  firstStatus: Status,
): Promise<Page> {
  const original = spanOf(copyOf(firstCommand));
  const watcher = { tokenLow: tokenLowAt(original, commandKeyOffset), disturbed: false };
  const held: HeldBlocks = new Map();
  let assembler = new PageAssembler();
  let command = original;
  let status = firstStatus;
  let restarts = 0;
  if (!isScan(original)) store.watchers.add(watcher);
  try {
    for (;;) {
      const part = engine.page(status);
      assembler.add(part);
      if (endsPage(status)) return assembler.finish(part.next);
      if (part.next) {
        command = resumedAfter(original, part.next);
        held.clear();
      }
      watcher.disturbed = false;
      await (status === statuses.stalled ? engine.blocks.fetchWanted(held) : nextTurn(env.clock));
      if (watcher.disturbed && command !== original && restarts++ < maxRestarts) {
        assembler = new PageAssembler();
        command = original;
      }
      status = engine.read(store.sources, assembler.remainderOf(command), held);
    }
  } finally {
    store.watchers.delete(watcher);
  }
}
