/**
 * Merges what several replicas answered to one read, and works out what each of them lacks.
 *
 * A replica that stopped at a limit says nothing of the keys beyond, where it may hold tombstones for the others'
 * rows. So the answer reaches only to the horizon, the position of the replica that got least far. It may then be
 * short of its limits, and the caller reads on from there.
 */
import { copyOf, readLittleUint32, spanOf, viewOf } from "../../model/byte-span.ts";
import type { Mutation } from "../../model/data/builders.ts";
import { joinMutations, mutationKeyOffset, partitionNameAt, storageIdBytes } from "../../model/data/mutation.ts";
import { type Page, type ReadCommand, unlimited } from "../../model/data/read.ts";
import {
  addCommandFlag,
  commandField,
  commandFields,
  commandFlags,
  setCommandField,
} from "../../model/data/read-command.ts";
import type { Engine } from "./engine.ts";
import { Memtable } from "./memtable.ts";
import { readMemtable } from "./transient-read.ts";

const entryHeaderBytes = 16;
const rowTerminators = [0x10, 0x38];
/** An answer holds whole rows, which may be far more than the columns asked for. */
const maxAnswerBytes = 1 << 20;

export interface Reconciled {
  readonly page: Page;
  /** For each answer, the mutations that bring its replica up to the merged state. */
  readonly repairs: readonly (readonly Mutation[])[];
}

/** The command whose answers `reconcile` takes. */
export function askingForMutations(command: ReadCommand, maxBytes = maxAnswerBytes): ReadCommand {
  const asking = spanOf(copyOf(command));
  addCommandFlag(asking, commandFlags.mutations);
  setCommandField(asking, commandFields.maxBytes, maxBytes);
  setCommandField(asking, commandFields.maxRowsPerPartition, unlimited);
  return asking;
}

export function reconcile(engine: Engine, command: ReadCommand, answers: readonly Page[]): Reconciled {
  const storageId = viewOf(command).subarray(0, storageIdBytes);
  const asMutation = (entries: Uint8Array) => spanOf(Buffer.concat([storageId, entries]));
  const horizon = horizonOf(command, answers);
  const memtable = new Memtable(engine);
  try {
    for (const answer of answers) memtable.apply(asMutation(viewOf(answer)));
    // The answers' own limits bound the tombstones. Stopping at one of the bounds that cut them would gain no ground.
    const rows = spanOf(copyOf(command));
    setCommandField(rows, commandFields.maxTombstones, unlimited);
    const everything = askingForMutations(rows, unlimited);
    setCommandField(everything, commandFields.maxRows, unlimited);
    const merged = changesOf(readMemtable(engine, memtable, everything, horizon));
    const repairs = answers.map((answer) => {
      const present = changesOf(answer);
      const missing = [...merged].filter(([name]) => !present.has(name)).map(([, change]) => asMutation(change));
      return [...Map.groupBy(missing, (mutation) => partitionNameAt(mutation, mutationKeyOffset)).values()].map(
        joinMutations,
      );
    });
    return { page: readMemtable(engine, memtable, rows, horizon), repairs };
  } finally {
    memtable.dispose();
  }
}

function horizonOf(command: ReadCommand, answers: readonly Page[]): Uint8Array | undefined {
  const keys = answers.flatMap(({ next }) => (next ? [next.subarray(4)] : [])).sort(Buffer.compare);
  return commandField(command, commandFields.flags) & commandFlags.reversed ? keys.at(-1) : keys[0];
}

/** Each row, and each pair of bounds, by its own bytes. */
function changesOf(page: Page): Map<string, Buffer> {
  const entries = Buffer.from(page.bytes.buffer, page.bytes.byteOffset + page.start, page.length);
  const keyEnd = (at: number) => at + entryHeaderBytes + readLittleUint32(entries, at);
  const entryEnd = (at: number) => keyEnd(at) + readLittleUint32(entries, at + 4);
  const changes = new Map<string, Buffer>();
  for (let at = 0; at < entries.length; ) {
    const end = rowTerminators.includes(entries[keyEnd(at) - 1] as number) ? entryEnd(at) : entryEnd(entryEnd(at));
    changes.set(entries.toString("latin1", at, end), entries.subarray(at, end));
    at = end;
  }
  return changes;
}
