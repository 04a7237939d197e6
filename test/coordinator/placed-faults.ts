/** What the tests of three replicas share. */
import { compileProjection } from "../../src/model/data/projection.ts";
import { int, kept, noLimits, setKey } from "../support/storage/engine.ts";
import { numberedTable, readNumbers } from "../support/storage/numbered-rows.ts";
import { ReplicatedRig } from "../support/storage/replicated-rig.ts";

export async function started(definition = numberedTable(), seed = 1, factor = 3) {
  const rig = new ReplicatedRig(seed, definition, factor);
  await rig.run(rig.start());
  return rig;
}

export function cutOff(rig, ...nodes) {
  rig.fate = (from, to) => (nodes.includes(to) || nodes.includes(from) ? "lose" : undefined);
}

export function failureOf(rig, work) {
  return rig.run(
    work.then(
      () => undefined,
      (error) => error.failure ?? error,
    ),
  );
}

export function storedOn(rig, node) {
  const { via, readLevel } = rig;
  Object.assign(rig, { via: node, readLevel: "ONE" });
  return rig.run(readNumbers(rig)).finally(() => Object.assign(rig, { via, readLevel }));
}

export function readOf(rig, number) {
  setKey(rig.builders, rig.table, [int(number)]);
  rig.builders.read.beginPartition(
    rig.table,
    compileProjection(rig.table, [{ kind: "value", column: rig.table.column("v") }], false),
    false,
  );
  return kept(rig.builders.read.finish(noLimits, rig.nowSeconds, undefined));
}
