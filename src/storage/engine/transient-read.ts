import { copyOf, spanOf } from "../../model/byte-span.ts";
import type { Mutation } from "../../model/data/builders.ts";
import { PageAssembler } from "../../model/data/page-assembler.ts";
import type { Page, ReadCommand } from "../../model/data/read.ts";
import { resumedAfter } from "../../model/data/read-command.ts";
import { type Engine, endsPage } from "./engine.ts";
import { Memtable } from "./memtable.ts";

/** Reads from a memtable that holds just these mutations, and lasts just this long. */
export function readTransient(engine: Engine, mutations: Iterable<Mutation>, command: ReadCommand): Page {
  const kept = spanOf(copyOf(command));
  const memtable = new Memtable(engine);
  try {
    for (const mutation of mutations) memtable.apply(mutation);
    return readMemtable(engine, memtable, kept, undefined);
  } finally {
    memtable.dispose();
  }
}

/** With a horizon, the page ends at that key at the latest, and has a position to go on from. It owns its bytes. */
export function readMemtable(
  engine: Engine,
  memtable: Memtable,
  command: ReadCommand,
  horizon: Uint8Array | undefined,
): Page {
  const assembler = new PageAssembler();
  for (let resumed = command; ; ) {
    if (horizon) engine.wasm.setHorizon(engine.heap.addressOf(spanOf(horizon)), horizon.length);
    const status = engine.read([memtable], assembler.remainderOf(resumed), undefined);
    const part = engine.page(status);
    assembler.add(part);
    if (endsPage(status)) return assembler.finish(part.next);
    if (part.next) resumed = resumedAfter(resumed, part.next);
  }
}
