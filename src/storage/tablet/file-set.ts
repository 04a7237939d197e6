/** A tablet's directory: its SSTables and the manifest that names them. Files outside the manifest are waste. */
import { join } from "node:path";
import { corruption } from "../../model/errors.ts";
import type { Env } from "../../platform/env.ts";
import { Semaphore } from "../../platform/semaphore.ts";
import type { LogPosition } from "../commit-log/format.ts";
import type { Engine } from "../engine/engine.ts";
import { type RewriteJob, rewriteInto } from "../sstable/rewrite.ts";
import { SSTable } from "../sstable/sstable.ts";
import { manifestName, readManifest, writeManifest } from "./manifest.ts";

const fileSuffix = ".sst";

export interface Replacement {
  readonly job: RewriteJob;
  readonly replaces: readonly SSTable[];
  readonly flushedThrough: LogPosition | undefined;
  /** Runs in the same step in which `files` changes, so no read sees the data twice or not at all. */
  committed(): void;
}

export class FileSet {
  files: readonly SSTable[] = [];
  flushedThrough: LogPosition | null = null;
  readonly #env: Env;
  readonly #engine: Engine;
  readonly #directory: string;
  readonly #manifestWrites = new Semaphore(1);
  #hasManifest = false;
  #mayHaveDirectory = false;
  #nextFileNumber = 1;

  constructor(env: Env, engine: Engine, directory: string) {
    this.#env = env;
    this.#engine = engine;
    this.#directory = directory;
  }

  /** Opens what an earlier run left, and removes what it had not committed. */
  async load(): Promise<void> {
    const { disk } = this.#env;
    this.#mayHaveDirectory = true;
    const present = (await disk.list(this.#directory)).filter((name) => name.endsWith(fileSuffix));
    const manifest = await readManifest(disk, this.#directory);
    if (!manifest && present.length > 0) throw corruption(`${this.#pathOf(manifestName)} is missing`);
    if (!manifest) return;
    const missing = manifest.files.find((name) => !present.includes(name));
    if (missing) throw corruption(`${this.#pathOf(missing)} is missing`);
    this.#hasManifest = true;
    this.flushedThrough = manifest.flushedThrough;
    this.#nextFileNumber = Math.max(0, ...present.map((name) => Number.parseInt(name, 10) || 0)) + 1;
    for (const name of manifest.files) this.files = [...this.files, await this.#open(name)];
    // A killed process may have left the manifest's name unsynced, and from here on we rely on it.
    await disk.syncDirectory(this.#directory);
    for (const name of present) if (!manifest.files.includes(name)) await disk.remove(this.#pathOf(name));
  }

  /** Writes the job's file, and swaps it for those it replaces. Nothing changes if the job is given up. */
  async replace(replacement: Replacement): Promise<void> {
    await this.#manifestWrites.run(() => this.#ensureManifest());
    const written = await this.#write(replacement.job);
    if (!written) return;
    try {
      await this.#manifestWrites.run(() => this.#commit(written, replacement));
    } catch (error) {
      // The manifest on disk may name the file after all, so it stays until the next start decides.
      await Promise.all(written.map((file) => file.close()));
      throw error;
    }
    await Promise.all(replacement.replaces.map((file) => file.close()));
    await Promise.all(replacement.replaces.map((file) => this.#env.disk.remove(file.path)));
  }

  async close(): Promise<void> {
    const { files } = this;
    this.files = [];
    await Promise.all(files.map((file) => file.close()));
  }

  async remove(): Promise<void> {
    if (this.#mayHaveDirectory) await this.#env.disk.remove(this.#directory);
  }

  /** An empty manifest comes before the first file, so that files without one are known to be damage. */
  async #ensureManifest(): Promise<void> {
    if (this.#hasManifest) return;
    this.#mayHaveDirectory = true;
    await this.#env.disk.makeDirectory(this.#directory);
    await writeManifest(this.#env.disk, this.#directory, { files: [], flushedThrough: null });
    this.#hasManifest = true;
  }

  async #write(job: RewriteJob): Promise<SSTable[] | undefined> {
    const name = `${String(this.#nextFileNumber++).padStart(6, "0")}${fileSuffix}`;
    let file: SSTable | undefined;
    try {
      const outcome = await rewriteInto(this.#env, this.#engine, this.#pathOf(name), job);
      if (outcome !== "written") return outcome === "empty" ? [] : undefined;
      await this.#env.disk.syncDirectory(this.#directory);
      file = await this.#open(name);
      return [file];
    } finally {
      if (!file) await this.#env.disk.remove(this.#pathOf(name));
    }
  }

  async #commit(written: readonly SSTable[], replacement: Replacement): Promise<void> {
    const files = [...this.files.filter((file) => !replacement.replaces.includes(file)), ...written];
    const flushedThrough = replacement.flushedThrough ?? this.flushedThrough;
    await writeManifest(this.#env.disk, this.#directory, { files: files.map((file) => file.name), flushedThrough });
    this.files = files;
    this.flushedThrough = flushedThrough;
    replacement.committed();
  }

  #open(name: string): Promise<SSTable> {
    return SSTable.open(this.#env.disk, this.#engine, this.#pathOf(name));
  }

  #pathOf(name: string): string {
    return join(this.#directory, name);
  }
}
