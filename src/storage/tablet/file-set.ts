/** A tablet's directory: its SSTables and the manifest that names them. Files outside the manifest are waste. */

import { basename, dirname, join } from "node:path";
import { corruption, isFailure } from "../../model/errors.ts";
import { Semaphore } from "../../platform/semaphore.ts";
import type { LogPosition } from "../commit-log/format.ts";
import type { StorageContext } from "../context.ts";
import { warnOfLargeData } from "../sstable/large-data.ts";
import { type RewriteJob, rewrite } from "../sstable/rewrite.ts";
import { SSTable } from "../sstable/sstable.ts";
import { type FileRole, type ManifestEntry, manifestName, readManifest, writeManifest } from "./manifest.ts";

const fileSuffix = ".sst";

/** A file of the manifest that cannot even be opened. Its tablet answers no read until scrub has set it aside. */
export interface UnreadableFile {
  readonly manifestEntry: ManifestEntry;
  readonly error: Error;
}

export interface FileChange {
  readonly added: readonly SSTable[];
  readonly removed: readonly (SSTable | UnreadableFile)[];
  readonly flushedThrough?: LogPosition;
  /** Runs in the same step in which `files` changes, so no read sees the data twice or not at all. */
  committed?(): void;
}

export class FileSet {
  files: readonly SSTable[] = [];
  unreadable: readonly UnreadableFile[] = [];
  flushedThrough: LogPosition | null = null;
  readonly #context: StorageContext;
  readonly #directory: string;
  readonly #changed: () => void;
  readonly #manifestWrites = new Semaphore(1);
  #hasManifest = false;
  #mayHaveDirectory = false;
  #nextFileNumber = 1;

  constructor(context: StorageContext, directory: string, changed: () => void) {
    this.#context = context;
    this.#directory = directory;
    this.#changed = changed;
  }

  /** Opens what an earlier run left, and removes what it had not committed. */
  async load(): Promise<void> {
    const { disk } = this.#context.env;
    this.#mayHaveDirectory = true;
    const present = (await disk.list(this.#directory)).filter((name) => name.endsWith(fileSuffix));
    const manifest = await readManifest(disk, this.#directory);
    if (!manifest && present.length > 0) throw corruption(`${this.#pathOf(manifestName)} is missing`);
    if (!manifest) return;
    const named = manifest.files.map(({ name }) => name);
    this.#hasManifest = true;
    this.flushedThrough = manifest.flushedThrough;
    this.#nextFileNumber = Math.max(0, ...[...present, ...named].map((name) => Number.parseInt(name, 10) || 0)) + 1;
    for (const entry of manifest.files) await this.#loadFile(entry, present.includes(entry.name));
    this.#changed();
    // A killed process may have left the manifest's name unsynced, and from here on we rely on it.
    await disk.syncDirectory(this.#directory);
    for (const name of present) if (!named.includes(name)) await disk.remove(this.#pathOf(name));
  }

  /** Writes the job's files, to be committed or discarded. Undefined if the job was given up. */
  async write(job: RewriteJob, role: FileRole): Promise<{ files: SSTable[]; newestPurged: bigint } | undefined> {
    const { disk } = this.#context.env;
    await this.#ensureManifest();
    const unused = new Set<string>();
    const files: SSTable[] = [];
    try {
      const outcome = await rewrite(this.#context, job, () => this.#nextPath(unused));
      if (!outcome) return undefined;
      await disk.syncDirectory(this.#directory);
      for (const path of outcome.paths) files.push(await SSTable.open(this.#context, path, role));
      for (const path of outcome.paths) unused.delete(path);
      for (const file of files) warnOfLargeData(this.#context.env.log, job.table, file);
      return { files, newestPurged: outcome.newestPurged };
    } catch (error) {
      await Promise.all(files.map((file) => file.close()));
      throw error;
    } finally {
      await Promise.allSettled([...unused].map((path) => disk.remove(path)));
    }
  }

  /** Gives a file from elsewhere a name in this directory, to be committed or discarded. */
  async link(source: string, role: FileRole): Promise<SSTable> {
    const { disk } = this.#context.env;
    await this.#ensureManifest();
    const path = this.#nextPath();
    await disk.link(source, path);
    await disk.syncDirectory(this.#directory);
    return SSTable.open(this.#context, path, role);
  }

  async commit(change: FileChange): Promise<void> {
    await this.#manifestWrites.run(() =>
      this.#swap(change).catch(async (error) => {
        await this.#withdraw(change.added);
        throw error;
      }),
    );
    await this.discard(change.removed);
  }

  /** What cannot be removed now is removed at the next start. */
  async discard(files: readonly (SSTable | UnreadableFile)[]): Promise<void> {
    await Promise.all(files.map((file) => (file instanceof SSTable ? file.close() : undefined)));
    await Promise.allSettled(
      files.map(({ manifestEntry }) => this.#context.env.disk.remove(this.#pathOf(manifestEntry.name))),
    );
  }

  /** Hard-links the readable files of this moment into a directory, under names that are unique within the table. */
  linkInto(directory: string): Promise<{ name: string; file: SSTable }[]> {
    return this.#manifestWrites.run(async () => {
      const linked = this.files.map((file) => ({ name: this.#outsideNameOf(file.name), file }));
      for (const { name, file } of linked) await this.#context.env.disk.link(file.path, join(directory, name));
      return linked;
    });
  }

  /** Keeps a damaged file in the table's `quarantine` directory, for when it has left the manifest. */
  async keepInQuarantine(name: string): Promise<void> {
    const { disk } = this.#context.env;
    if (!(await disk.list(this.#directory)).includes(name)) return;
    const quarantine = join(dirname(this.#directory), "quarantine");
    const target = join(quarantine, this.#outsideNameOf(name));
    await disk.makeDirectory(quarantine);
    await disk.remove(target);
    await disk.link(this.#pathOf(name), target);
    await disk.syncDirectory(quarantine);
  }

  close(): Promise<void> {
    return this.#manifestWrites.run(async () => {
      const { files } = this;
      this.files = [];
      await Promise.all(files.map((file) => file.close()));
    });
  }

  async remove(): Promise<void> {
    if (this.#mayHaveDirectory) await this.#context.env.disk.remove(this.#directory);
  }

  /**
   * After a failed commit. The files go at once, or retries would fill the disk. But if the manifest may have come to
   * name them, they stay until the next start decides.
   */
  async #withdraw(files: readonly SSTable[]): Promise<void> {
    const stored = await readManifest(this.#context.env.disk, this.#directory).catch(() => undefined);
    const isUnnamed = (file: SSTable) => stored?.files.every(({ name }) => name !== file.name);
    if (files.every(isUnnamed)) await this.discard(files);
    else await Promise.all(files.map((file) => file.close()));
  }

  async #loadFile(manifestEntry: ManifestEntry, isPresent: boolean): Promise<void> {
    const { name, ...role } = manifestEntry;
    try {
      if (!isPresent) throw corruption(`${this.#pathOf(name)} is missing`);
      this.files = [...this.files, await SSTable.open(this.#context, this.#pathOf(name), role)];
    } catch (error) {
      if (!isFailure(error, "corruption")) throw error;
      this.#context.env.log.error("storage", `${error.message}. Its tablet cannot be read until the table is scrubbed`);
      this.unreadable = [...this.unreadable, { manifestEntry, error }];
    }
  }

  /** An empty manifest comes before the first file, so that files without one are known to be damage. */
  #ensureManifest(): Promise<void> {
    const { disk } = this.#context.env;
    return this.#manifestWrites.run(async () => {
      if (this.#hasManifest) return;
      this.#mayHaveDirectory = true;
      await disk.makeDirectory(this.#directory);
      await writeManifest(disk, this.#directory, { files: [], flushedThrough: null });
      this.#hasManifest = true;
    });
  }

  async #swap(change: FileChange): Promise<void> {
    const files = [...this.files.filter((file) => !change.removed.includes(file)), ...change.added];
    const unreadable = this.unreadable.filter((file) => !change.removed.includes(file));
    const flushedThrough = change.flushedThrough ?? this.flushedThrough;
    const entries = [...files, ...unreadable].map((file) => file.manifestEntry);
    await writeManifest(this.#context.env.disk, this.#directory, { files: entries, flushedThrough });
    this.files = files;
    this.unreadable = unreadable;
    this.flushedThrough = flushedThrough;
    change.committed?.();
    this.#changed();
  }

  #nextPath(named?: Set<string>): string {
    const path = this.#pathOf(`${String(this.#nextFileNumber++).padStart(6, "0")}${fileSuffix}`);
    named?.add(path);
    return path;
  }

  #outsideNameOf(name: string): string {
    return `${basename(this.#directory)}-${name}`;
  }

  #pathOf(name: string): string {
    return join(this.#directory, name);
  }
}
