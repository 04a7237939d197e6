/** The machine's file system. */
import { link, mkdir, open, readdir, rename, rm } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import type { Disk, File, Lock } from "../env.ts";
import { errorCodeOf } from "../system-error.ts";
import { BunFile } from "./file.ts";
import { takeLock } from "./lock.ts";
import type { SystemCalls } from "./system-calls.ts";

const openFlags = { read: "r", create: "w+", update: "r+" } as const;

export class BunDisk implements Disk {
  readonly #systemCalls: SystemCalls;

  constructor(systemCalls: SystemCalls) {
    this.#systemCalls = systemCalls;
  }

  async open(path: string, mode: keyof typeof openFlags): Promise<File> {
    return new BunFile(await open(path, openFlags[mode]), this.#systemCalls);
  }

  async list(path: string): Promise<string[]> {
    try {
      return (await readdir(path)).sort();
    } catch (error) {
      if (errorCodeOf(error) === "ENOENT") return [];
      throw error;
    }
  }

  async makeDirectory(path: string): Promise<void> {
    await mkdir(path, { recursive: true });
    // A parent that another shard made a moment ago may not be durable yet, so finding it there proves nothing.
    await Promise.all(ancestorsOf(resolve(path)).map((ancestor) => this.#syncAncestor(ancestor)));
  }

  async syncDirectory(path: string): Promise<void> {
    // Windows cannot sync a directory; NTFS journals names by itself.
    if (process.platform === "win32") return;
    const directory = await open(path, "r");
    try {
      await directory.sync();
    } finally {
      await directory.close();
    }
  }

  link(from: string, to: string): Promise<void> {
    return link(from, to);
  }

  rename(from: string, to: string): Promise<void> {
    return rename(from, to);
  }

  remove(path: string): Promise<void> {
    return rm(path, { recursive: true, force: true });
  }

  lock(path: string): Promise<Lock | undefined> {
    return takeLock(path, this.#systemCalls);
  }

  async #syncAncestor(path: string): Promise<void> {
    try {
      await this.syncDirectory(path);
    } catch (error) {
      // A directory that is closed to us, or on a read-only file system, holds no name of our making.
      if (!["EACCES", "EPERM", "EROFS", "EINVAL"].includes(errorCodeOf(error) ?? "")) throw error;
    }
  }
}

function ancestorsOf(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...ancestorsOf(parent)];
}
