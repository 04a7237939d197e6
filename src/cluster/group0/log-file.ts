/**
 * Raft's state in one append-only file. The first record holds a snapshot, and each later one what changed. A new
 * snapshot replaces the file, so no crash can leave a log and a snapshot that do not fit together.
 */
import { dirname, join } from "node:path";
import { messageOf, startupError } from "../../model/errors.ts";
import { readWholeFile, replaceFile, writeSyncedFile } from "../../platform/durable-file.ts";
import type { Disk, File } from "../../platform/env.ts";
import { isDiskFull } from "../../platform/system-error.ts";
import type { Entry, ServerId, Stored, Update } from "../../raft/protocol.ts";
import { decodeLog, encodeFrame, encodeNewLog } from "./log-format.ts";

/** The records after the snapshot may take this much, or as much as the snapshot if that is more. */
const minTailBytes = 256 * 1024;

/** A write found no space, and the log is as it was. After any other failure, nobody knows what it holds. */
export class NoSpace extends Error {}

type Content<Command, State> = Stored<Command, State> & { readonly entries: Entry<Command>[] };

export class LogFile<Command, State> {
  readonly #disk: Disk;
  readonly #path: string;
  readonly #owner: ServerId;
  #content: Content<Command, State> | undefined;
  #file: File | undefined;
  #length = 0;
  #syncedBytes = 0;
  #snapshotDueBytes = Infinity;

  constructor(disk: Disk, directory: string, owner: ServerId) {
    this.#disk = disk;
    this.#path = join(directory, "log");
    this.#owner = owner;
  }

  /** Undefined until a log has been loaded or begun. */
  get stored(): Stored<Command, State> | undefined {
    return this.#content;
  }

  get exists(): boolean {
    return this.#length > 0;
  }

  get wantsSnapshot(): boolean {
    return this.#length > this.#snapshotDueBytes;
  }

  async load(): Promise<void> {
    const bytes = await readWholeFile(this.#disk, this.#path);
    if (!bytes) return;
    const { payloads, intactBytes } = decodeLog(bytes, this.#path);
    const [{ owner, ...first }, ...updates] = payloads.map((payload) => JSON.parse(new TextDecoder().decode(payload)));
    if (owner !== this.#owner) {
      throw startupError(`${dirname(this.#path)} belongs to node ${owner}, not to ${this.#owner}`);
    }
    this.#content = updates.reduce(absorb, first);
    // Left in place, the rest of a torn tail could pass for a record once new ones have filled the gap before it.
    if (intactBytes < bytes.length) await replaceFile(this.#disk, this.#path, bytes.subarray(0, intactBytes));
    const file = await this.#reopen(intactBytes, payloads[0]?.length ?? 0);
    // A killed process may have left bytes, or the file's name, that we can see and a power cut could still take.
    await Promise.all([file.sync(), this.#disk.syncDirectory(dirname(this.#path))]);
  }

  /** The file appears with the first update, so a node that no cluster ever took in has none. */
  begin(initial: Stored<Command, State>): void {
    this.#content = copyOf(initial);
  }

  async append({ ballot, snapshot, entries, commitIndex }: Update<Command, State>): Promise<void> {
    if (!ballot && commitIndex === undefined) return;
    const update = { ballot, snapshot, entries, commitIndex };
    const content = this.#content as Content<Command, State>;
    if (!this.#file) return this.replace(absorb(copyOf(content), update));
    const failure = this.#write(this.#file, Buffer.from(JSON.stringify(update)));
    if (failure) throw failure;
    await this.#file.sync();
    this.#syncedBytes = this.#length;
    this.#content = absorb(content, update);
    // This empty frame vouches for the record, which would otherwise be dropped as torn if it were damaged later.
    // If there is no space for it, the next record does that.
    this.#write(this.#file, new Uint8Array(0));
  }

  async replace(stored: Stored<Command, State>): Promise<void> {
    const bytes = encodeNewLog(Buffer.from(JSON.stringify({ owner: this.#owner, ...stored })));
    const temporaryPath = `${this.#path}.tmp`;
    try {
      if (!this.exists) await this.#disk.makeDirectory(dirname(this.#path));
      await writeSyncedFile(this.#disk, temporaryPath, bytes);
      await this.#disk.rename(temporaryPath, this.#path);
    } catch (error) {
      if (!isDiskFull(error)) throw error;
      this.#snapshotDueBytes = this.#length + minTailBytes;
      // What is left only takes space, and the next attempt overwrites it.
      await this.#disk.remove(temporaryPath).catch(() => {});
      throw new NoSpace(messageOf(error));
    }
    await this.#disk.syncDirectory(dirname(this.#path));
    await this.close();
    await this.#reopen(bytes.length, bytes.length);
    this.#content = copyOf(stored);
  }

  async close(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    await file?.close();
  }

  async #reopen(length: number, snapshotBytes: number): Promise<File> {
    this.#length = length;
    this.#syncedBytes = length;
    this.#snapshotDueBytes = snapshotBytes + Math.max(minTailBytes, snapshotBytes);
    this.#file = await this.#disk.open(this.#path, "update");
    return this.#file;
  }

  /** The part of a frame that did fit is a torn tail, and the next frame overwrites it. */
  #write(file: File, payload: Uint8Array): NoSpace | undefined {
    const frame = encodeFrame(payload, this.#syncedBytes);
    try {
      file.writeNow(frame, 0, frame.length, this.#length);
    } catch (error) {
      if (isDiskFull(error)) return new NoSpace(messageOf(error));
      throw error;
    }
    this.#length += frame.length;
    return undefined;
  }
}

function copyOf<Command, State>(stored: Stored<Command, State>): Content<Command, State> {
  return { ...stored, entries: [...stored.entries] };
}

/** Reuses the list of entries, so that an update costs its own size. */
function absorb<Command, State>(old: Content<Command, State>, update: Update<Command, State>): Content<Command, State> {
  const { ballot = old.ballot, snapshot = old.snapshot, commitIndex = old.commitIndex } = update;
  const entries: Entry<Command>[] = update.snapshot ? [] : old.entries;
  for (const entry of update.entries) {
    entries.length = entry.index - snapshot.index - 1;
    entries.push(entry);
  }
  return { ballot, snapshot, entries, commitIndex };
}
