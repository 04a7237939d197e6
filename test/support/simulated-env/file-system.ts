/** A machine's files. Tests use it directly, to look at them or to damage them; that takes no time and no step. */
import { posix } from "node:path";
import { systemError } from "./process.ts";
import { type Stored, StoredDirectory } from "./stored-directory.ts";
import { StoredFile } from "./stored-file.ts";

export class FileSystem {
  readonly root = new StoredDirectory();
  /** A write that would take the files past this size stops there, with ENOSPC. */
  capacityBytes = Infinity;

  /** A file with several names counts once. */
  get usedBytes(): number {
    const files = new Set(this.paths().map((path) => this.file(path)));
    return [...files].reduce((sum, file) => sum + file.bytes.length, 0);
  }

  get freeBytes(): number {
    return this.capacityBytes === Infinity ? Infinity : Math.max(0, this.capacityBytes - this.usedBytes);
  }

  exists(path: string): boolean {
    return this.find(path) !== undefined;
  }

  /** The paths of all files under a directory, sorted. */
  paths(under = "/"): string[] {
    const found = this.find(under);
    if (!(found instanceof StoredDirectory)) return found ? [under] : [];
    return [...found.entries.keys()].sort().flatMap((name) => this.paths(posix.join(under, name)));
  }

  /** A copy of the file's bytes. */
  read(path: string): Uint8Array {
    return this.file(path).bytes.slice();
  }

  /** Makes or replaces a file, durably. */
  write(path: string, bytes: Uint8Array): void {
    this.makeDirectory(posix.dirname(path));
    const file = this.createFile(path);
    file.write(bytes, 0);
    file.sync();
    this.parentOf(path).syncName(posix.basename(path));
  }

  /** Inverts one byte, durably. A negative position counts from the end. */
  damage(path: string, position: number): void {
    const bytes = this.read(path);
    bytes[position < 0 ? bytes.length + position : position] ^= 0xff;
    this.write(path, bytes);
  }

  /** Removes a file or a tree, durably. */
  remove(path: string): void {
    this.parentOf(path).change([posix.basename(path), undefined]);
    this.parentOf(path).syncName(posix.basename(path));
  }

  makeDirectory(path: string): void {
    let directory = this.root;
    for (const name of namesOf(path)) {
      if (!directory.entries.has(name)) directory.change([name, new StoredDirectory()]);
      directory.syncName(name);
      const next = directory.entries.get(name);
      if (!(next instanceof StoredDirectory)) throw systemError("ENOTDIR", path);
      directory = next;
    }
  }

  /** Neither the name nor the emptying is durable yet. */
  createFile(path: string): StoredFile {
    if (this.exists(path)) this.file(path).empty();
    else this.parentOf(path).change([posix.basename(path), new StoredFile()]);
    return this.file(path);
  }

  find(path: string): Stored | undefined {
    let found: Stored | undefined = this.root;
    for (const name of namesOf(path)) found = found instanceof StoredDirectory ? found.entries.get(name) : undefined;
    return found;
  }

  file(path: string): StoredFile {
    const found = this.find(path);
    if (found instanceof StoredFile) return found;
    throw systemError(found ? "EISDIR" : "ENOENT", path);
  }

  directory(path: string): StoredDirectory {
    const found = this.find(path);
    if (found instanceof StoredDirectory) return found;
    throw systemError(found ? "ENOTDIR" : "ENOENT", path);
  }

  parentOf(path: string): StoredDirectory {
    return this.directory(posix.dirname(path));
  }
}

function namesOf(path: string): string[] {
  return posix.resolve("/", path).split("/").filter(Boolean);
}
