/** What compaction strategies know of a file, and what they ask for. They are pure functions of these. */
import type { OptionMap } from "../../model/schema/table-options.ts";
import type { Properties } from "../sstable/properties.ts";
import type { FileRole } from "../tablet/manifest.ts";

export interface FileFacts {
  readonly bytes: number;
  readonly role: FileRole;
  readonly firstToken: bigint;
  readonly lastToken: bigint;
  readonly oldestTimestamp: bigint;
  readonly newestTimestamp: bigint;
  readonly properties: Pick<
    Properties,
    "entryCount" | "perishableCount" | "latestExpiry" | "latestDeletion" | "writtenAtMs"
  >;
}

export interface Plan<File> {
  readonly inputs: readonly File[];
  /** Of the outputs. */
  readonly level: number;
  readonly maxFileBytes?: number;
  /** The inputs hold nothing that is still needed, so nothing has to be read or written. */
  readonly dropsInputs?: true;
}

export interface Strategy {
  /** The merge that is most due, if any. */
  next<File extends FileFacts>(files: readonly File[], options: OptionMap): Plan<File> | undefined;
  /** The merges that leave these files as compact as the strategy wants them. */
  whole<File extends FileFacts>(files: readonly File[], options: OptionMap): Plan<File>[];
}

export function overlap(
  left: Pick<FileFacts, "firstToken" | "lastToken">,
  right: Pick<FileFacts, "firstToken" | "lastToken">,
): boolean {
  return left.firstToken <= right.lastToken && right.firstToken <= left.lastToken;
}

export function totalBytes(files: readonly { readonly bytes: number }[]): number {
  return files.reduce((sum, file) => sum + file.bytes, 0);
}

export function minThreshold(options: OptionMap): number {
  return Number(options.min_threshold ?? 4);
}

export function maxThreshold(options: OptionMap): number {
  return Number(options.max_threshold ?? 32);
}
