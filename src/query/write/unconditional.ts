/** Applies writes that take more than one step: several partitions or statements, counters, and lists read first. */
import { completed } from "../../model/completion.ts";
import { keepPage, type Page } from "../../model/data/read.ts";
import { invalid } from "../../model/errors.ts";
import type { QueryContext, QuerySettings } from "../context.ts";
import type { Request } from "../request.ts";
import type { Key } from "../restrictions/keys.ts";
import { type Result, voidResult } from "../result.ts";
import type { BoundWrite } from "./bound-write.ts";
import { CounterChanges, incrementsCounters } from "./counter-changes.ts";
import { MutationSet, nameOfKey } from "./mutation-set.ts";
import { MutationWriter, nowSecondsOf, timestampOf } from "./mutation-writer.ts";
import { PartitionRead, type StoredPartition } from "./stored-partition.ts";

/** All of them share one default timestamp, and none sees what another writes. */
export async function applyWrites(
  context: QueryContext,
  writes: readonly BoundWrite[],
  form: "statement" | "logged" | "unlogged" | "counter",
  request: Request,
): Promise<Result> {
  const writer = new MutationWriter(context, timestampOf(context, request), nowSecondsOf(context, request));
  const set = new MutationSet();
  const counters = new CounterChanges(set);
  for (const write of writes) {
    if (incrementsCounters(write.plan)) {
      counters.add(write);
      continue;
    }
    for (const partition of write.partitions) {
      const stored = write.plan.readsLists ? await readLists(context, write, partition, request) : undefined;
      set.add(writer.build(write, partition, stored));
    }
  }
  if (form !== "statement") checkBatchSize(context.settings, writes, set.bytes, request);
  if (writes[0]?.plan.table.hasCounters) await counters.apply(context.coordinator, request);
  if (set.mutations.length > 0) await context.coordinator.writeBatch(set.mutations, form === "logged", request);
  return voidResult;
}

async function readLists(
  context: QueryContext,
  write: BoundWrite,
  partition: Key,
  request: Request,
): Promise<StoredPartition> {
  const read = new PartitionRead(write.plan.table, [], [write.plan]);
  const command = read.command(context.builders, [write], partition, nowSecondsOf(context, request));
  return read.decode(await completed<Page>((done) => context.coordinator.read(command, request, done), keepPage));
}

/** A batch of one partition is a single write, which burdens no coordinator. */
function checkBatchSize(settings: QuerySettings, writes: readonly BoundWrite[], bytes: number, request: Request): void {
  const warnBytes = settings.batch_size_warn_threshold_in_kb * 1024;
  const failBytes = settings.batch_size_fail_threshold_in_kb * 1024;
  if (bytes <= Math.min(warnBytes, failBytes) || countPartitions(writes) <= 1) return;
  const excess = (threshold: number) => `is of size ${bytes} bytes, exceeding specified threshold of ${threshold}`;
  if (bytes > failBytes) throw invalid(`Batch too large: it ${excess(failBytes)} (batch_size_fail_threshold_in_kb)`);
  request.warn(`Batch ${excess(warnBytes)} (batch_size_warn_threshold_in_kb)`);
}

function countPartitions(writes: readonly BoundWrite[]): number {
  const names = writes.flatMap(({ plan, partitions, values }) =>
    partitions.map((partition) => `${plan.table.storageId}/${nameOfKey(partition, values)}`),
  );
  return new Set(names).size;
}
