/**
 * Reads back the logs of an earlier run. A segment counts up to its first hole. That is a torn tail, which was never
 * acknowledged as synced, unless some batch says that the log had been synced past it: then it is damage.
 */
import { join } from "node:path";
import type { Mutation } from "../../model/data/builders.ts";
import { corruption } from "../../model/errors.ts";
import type { Disk } from "../../platform/env.ts";
import { batchBytes, parseSegmentName, type SegmentId, type SegmentOffset, saltOf } from "./format.ts";
import { intactBatches } from "./segment-reader.ts";

export interface SegmentFile extends SegmentId {
  readonly path: string;
}

export interface ReplayedBatch extends SegmentFile {
  readonly firstSequence: number;
  /** Valid until the next batch is asked for. */
  readonly mutations: readonly Mutation[];
}

interface Survey {
  readonly file: SegmentFile;
  /** Where the first hole starts. */
  end: number;
  isSealed: boolean;
  synced: SegmentOffset;
}

/** Each log's segments stand together and in order. */
export async function listSegments(disk: Disk, directory: string): Promise<SegmentFile[]> {
  const files = (await disk.list(directory)).flatMap((name) => {
    const id = parseSegmentName(name);
    return id ? [{ ...id, path: join(directory, name) }] : [];
  });
  return files.sort((left, right) => left.logId.localeCompare(right.logId) || left.segment - right.segment);
}

/** Checks everything before it gives anything, so that a damaged log leaves the data as it was. */
export async function* replayLogs(disk: Disk, directory: string): AsyncGenerator<ReplayedBatch> {
  const surveys: Survey[] = [];
  for (const file of await listSegments(disk, directory)) surveys.push(await survey(disk, file));
  for (const log of Map.groupBy(surveys, ({ file }) => file.logId).values()) refuseDamage(log);
  for (const { file, end } of surveys) {
    if (end === 0) continue;
    for await (const { offset, records, firstSequence, recordBytes } of intactBatches(disk, file.path, saltOf(file))) {
      yield { ...file, firstSequence, mutations: splitRecords(records) };
      if (offset + batchBytes(recordBytes) >= end) break;
    }
  }
}

async function survey(disk: Disk, file: SegmentFile): Promise<Survey> {
  const found: Survey = { file, end: 0, isSealed: false, synced: { segment: 0, offset: 0 } };
  for await (const { offset, recordBytes, synced } of intactBatches(disk, file.path, saltOf(file))) {
    found.synced = synced;
    if (offset !== found.end) continue;
    found.end += batchBytes(recordBytes);
    found.isSealed = recordBytes === 0;
  }
  return found;
}

function refuseDamage(log: readonly Survey[]): void {
  for (const { file, end, isSealed } of log) {
    const passesHole = ({ synced }: Survey) =>
      synced.segment > file.segment || (synced.segment === file.segment && synced.offset > end);
    if (!isSealed && log.some(passesHole)) {
      throw corruption(`${file.path} is damaged at offset ${end}, where acknowledged writes were stored`);
    }
  }
}

function splitRecords(records: Buffer): Mutation[] {
  const mutations: Mutation[] = [];
  for (let at = 0; at < records.length; at += 4 + records.readUInt32LE(at)) {
    const length = records.readUInt32LE(at);
    if (length > 0) mutations.push({ bytes: records, start: at + 4, length });
  }
  return mutations;
}
