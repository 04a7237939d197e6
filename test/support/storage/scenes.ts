/** The steps that many tests of one storage rig share. */
import { sleep } from "../../../src/platform/waits.ts";
import { numberedTable } from "./numbered-rows.ts";
import { StorageRig } from "./rig.ts";

/** Nothing is flushed unless the test asks for it. */
export const roomy = { memoryBytes: 8 << 20, commitLogSegmentBytes: 1 << 20, commitLogTotalBytes: 8 << 20 };

export async function started(settings = roomy, options = {}, tableOf = numberedTable) {
  const rig = new StorageRig(1, tableOf(options), settings);
  await rig.run(rig.start());
  return rig;
}

export const maintenanceOf = (rig) => rig.shards[0].storage.maintenance;

export async function failureOf(rig, work) {
  const [outcome] = await rig.run(Promise.allSettled([work]));
  return outcome.reason;
}

/** Puts what the writes wrote into files of its own. */
export function flushed(rig, ...writes) {
  return rig.run(Promise.all(writes).then(() => rig.flush()));
}

export const settle = (rig, ms = 5000) => rig.run(sleep(rig.machine.env.clock, ms));

export function passGrace(rig) {
  rig.machine.clockSkewMs += 11 * 86_400_000;
}
