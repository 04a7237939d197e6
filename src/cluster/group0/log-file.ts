/**
 * Raft's state in one append-only file. The first record holds a snapshot, and each later one what changed. A new
 * snapshot replaces the file, so no crash can leave a log and a snapshot that do not fit together.
 */
import { join } from "node:path";
import { readWholeFile, replaceFile } from "../../platform/durable-file.ts";
import type { Disk, File } from "../../platform/env.ts";
import type { Effects, Stored } from "../../raft/protocol.ts";
import { decodeLog, encodeFrame, encodeNewLog } from "./log-format.ts";

/** The records after the snapshot may take this much, or as much as the snapshot if that is more. */
const minTailBytes = 256 * 1024;

type LogRecord<Command, State> = Pick<Effects<Command, State>, "ballot" | "snapshot" | "entries">;

export class LogFile<Command, State> {
  readonly #disk: Disk;
  readonly #directory: string;
  readonly #path: string;
  #file: File | undefined;
  #length = 0;
  #syncedBytes = 0;
  #snapshotBytes = 0;

  constructor(disk: Disk, directory: string) {
    this.#disk = disk;
    this.#directory = directory;
    this.#path = join(directory, "log");
  }

  get wantsSnapshot(): boolean {
    return this.#length - this.#snapshotBytes > Math.max(minTailBytes, this.#snapshotBytes);
  }

  /** Gives what was stored, or stores and gives `initial` if there is no log yet. */
  async open(initial: Stored<Command, State>): Promise<Stored<Command, State>> {
    const bytes = await readWholeFile(this.#disk, this.#path);
    if (!bytes) {
      await this.#disk.makeDirectory(this.#directory);
      await this.replace(initial);
      return initial;
    }
    const { payloads, intactBytes } = decodeLog(bytes, this.#path);
    // Left in place, the rest of a torn tail could pass for a record once new ones have filled the gap before it.
    if (intactBytes < bytes.length) await replaceFile(this.#disk, this.#path, bytes.subarray(0, intactBytes));
    const file = await this.#reopen(intactBytes, payloads[0]?.length ?? 0);
    // A killed process may have left bytes, or the file's name, that we can see and a power cut could still take.
    await Promise.all([file.sync(), this.#disk.syncDirectory(this.#directory)]);
    return replay(payloads.map((payload) => JSON.parse(new TextDecoder().decode(payload))));
  }

  async append({ ballot, snapshot, entries }: LogRecord<Command, State>): Promise<void> {
    if (!ballot && !snapshot && entries.length === 0) return;
    this.#write(Buffer.from(JSON.stringify({ ballot, snapshot, entries })));
    await (this.#file as File).sync();
    this.#syncedBytes = this.#length;
    // This empty frame vouches for the record, which would otherwise be dropped as torn if it were damaged later.
    this.#write(new Uint8Array(0));
  }

  async replace(stored: Stored<Command, State>): Promise<void> {
    const bytes = encodeNewLog(Buffer.from(JSON.stringify(stored)));
    await this.close();
    await replaceFile(this.#disk, this.#path, bytes);
    await this.#reopen(bytes.length, bytes.length);
  }

  async close(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    await file?.close();
  }

  async #reopen(length: number, snapshotBytes: number): Promise<File> {
    this.#length = length;
    this.#syncedBytes = length;
    this.#snapshotBytes = snapshotBytes;
    this.#file = await this.#disk.open(this.#path, "update");
    return this.#file;
  }

  #write(payload: Uint8Array): void {
    const frame = encodeFrame(payload, this.#syncedBytes);
    (this.#file as File).writeNow(frame, 0, frame.length, this.#length);
    this.#length += frame.length;
  }
}

function replay<Command, State>(records: LogRecord<Command, State>[]): Stored<Command, State> {
  let { ballot, snapshot } = records[0] as Stored<Command, State>;
  const entries = [];
  for (const record of records) {
    ballot = record.ballot ?? ballot;
    snapshot = record.snapshot ?? snapshot;
    if (record.snapshot) entries.length = 0;
    for (const entry of record.entries) {
      entries.length = entry.index - snapshot.index - 1;
      entries.push(entry);
    }
  }
  return { ballot, snapshot, entries };
}
