/** One process's way to its machine's files. Operations take effect when they complete, in a seeded order. */
import { posix } from "node:path";
import type { Disk, File, Lock } from "../../../src/platform/env.ts";
import type { FileSystem } from "./file-system.ts";
import { type Process, systemError } from "./process.ts";
import { StoredDirectory } from "./stored-directory.ts";
import type { StoredFile } from "./stored-file.ts";

export type OperationKind = keyof Disk | Exclude<keyof File, "readCached">;

/** Counts a step just before it takes effect. It may throw an injected error, or end the process. */
type Step = (kind: OperationKind, path: string) => void;

export class SimulatedDisk implements Disk {
  /** The files that are open now, for tests that look for leaks. */
  readonly openFiles = new Set<File>();
  readonly #files: FileSystem;
  readonly #process: Process;
  readonly #step: Step;
  readonly #locked = new Set<StoredFile>();

  constructor(files: FileSystem, process: Process, step: Step) {
    this.#files = files;
    this.#process = process;
    this.#step = step;
  }

  open(path: string, mode: "read" | "create" | "update"): Promise<File> {
    return this.#perform("open", path, () => {
      const stored = mode === "create" ? this.#files.createFile(path) : this.#files.file(path);
      const file = this.#fileOver(stored, path, mode !== "read");
      this.openFiles.add(file);
      return file;
    });
  }

  list(path: string): Promise<string[]> {
    const names = () => [...this.#files.directory(path).entries.keys()].sort();
    return this.#perform("list", path, () => (this.#files.exists(path) ? names() : []));
  }

  makeDirectory(path: string): Promise<void> {
    return this.#perform("makeDirectory", path, () => this.#files.makeDirectory(path));
  }

  syncDirectory(path: string): Promise<void> {
    const changeCount = this.#files.find(path)?.changeCount ?? 0;
    return this.#perform("syncDirectory", path, () => this.#files.directory(path).sync(changeCount));
  }

  rename(from: string, to: string): Promise<void> {
    return this.#perform("rename", to, () => {
      const moved = this.#files.find(from);
      if (!moved) throw systemError("ENOENT", from);
      const [source, target] = [this.#files.parentOf(from), this.#files.parentOf(to)];
      const [leaving, arriving] = [[posix.basename(from), undefined] as const, [posix.basename(to), moved] as const];
      if (source === target) return source.change(leaving, arriving);
      source.change(leaving);
      target.change(arriving);
    });
  }

  link(from: string, to: string): Promise<void> {
    return this.#perform("link", to, () => {
      if (this.#files.exists(to)) throw systemError("EEXIST", to);
      this.#files.parentOf(to).change([posix.basename(to), this.#files.file(from)]);
    });
  }

  remove(path: string): Promise<void> {
    return this.#perform("remove", path, () => {
      if (this.#files.exists(path)) removeTree(this.#files.parentOf(path), posix.basename(path));
    });
  }

  lock(path: string): Promise<Lock | undefined> {
    return this.#perform("lock", path, () => {
      const stored = this.#files.exists(path) ? this.#files.file(path) : this.#files.createFile(path);
      if (this.#locked.has(stored)) return undefined;
      this.#locked.add(stored);
      return { release: () => this.#process.perform(() => void this.#locked.delete(stored)) };
    });
  }

  #perform<Value>(kind: OperationKind, path: string, effect: () => Value): Promise<Value> {
    return this.#process.perform(() => {
      this.#step(kind, path);
      return this.#process.alive ? effect() : undefined;
    });
  }

  #fileOver(stored: StoredFile, path: string, writable: boolean): File {
    const { random } = this.#process;
    const use = (allowed = true) => {
      if (!allowed || !this.openFiles.has(file)) throw systemError("EBADF", path);
      return stored;
    };
    const copyOut = (target: Uint8Array, position: number) => {
      const bytes = use().bytes.subarray(position, position + target.length);
      target.set(bytes);
      stored.cache(position, bytes.length);
      return bytes.length;
    };
    const copyIn = (source: Uint8Array, position: number) => {
      const room = Math.max(0, stored.bytes.length + this.#files.freeBytes - position);
      use(writable).write(source.subarray(0, room), position);
      if (room < source.length) throw systemError("ENOSPC", `write ${path}`);
    };
    const file: File = {
      size: () => this.#perform("size", path, () => use().bytes.length),
      read: (target, position) => this.#perform("read", path, () => copyOut(target, position)),
      readCached(target, start, length, position) {
        if (start + length > target.length) throw new RangeError("A read must fit its target");
        if (!use().isCached(position, length)) return false;
        const complete = copyOut(target.subarray(start, start + length), position) === length;
        // Only after a hit, so that what was just fetched can always be read once.
        if (random.chance(0.1)) stored.evict();
        return complete;
      },
      write: (source, position) => this.#perform("write", path, () => copyIn(source, position)),
      writeNow: (source, start, length, position) => {
        if (!this.#process.alive) return;
        this.#step("writeNow", path);
        copyIn(source.subarray(start, start + length), position);
      },
      sync: () => {
        const { changeCount } = stored;
        return this.#perform("sync", path, () => use().sync(changeCount));
      },
      close: () => this.#perform("close", path, () => void this.openFiles.delete(file)),
    };
    return file;
  }
}

/** Name by name, so that a crash can bring back any part of the tree. */
function removeTree(parent: StoredDirectory, name: string): void {
  const removed = parent.entries.get(name);
  if (removed instanceof StoredDirectory) for (const child of [...removed.entries.keys()]) removeTree(removed, child);
  parent.change([name, undefined]);
}
