/** A lock that ends with its process: `flock` where there is one, otherwise a file that names the owner. */
import { closeSync, openSync } from "node:fs";
import { link, readFile, rm, writeFile } from "node:fs/promises";
import type { Lock } from "../env.ts";
import { errorCodeOf } from "../system-error.ts";
import type { SystemCalls } from "./system-calls.ts";

export async function takeLock(path: string, systemCalls: SystemCalls): Promise<Lock | undefined> {
  // A bare descriptor, because the garbage collector would close a forgotten handle and so end the lock.
  const descriptor = openSync(path, "a");
  const taken = systemCalls.tryLock?.(descriptor);
  if (taken) return releasedOnce(async () => closeSync(descriptor));
  closeSync(descriptor);
  return taken === false ? undefined : takeOwnerFile(`${path}.owner`);
}

async function takeOwnerFile(path: string): Promise<Lock | undefined> {
  if (!(await claim(path))) {
    if (isRunning(Number(await readFile(path, "utf8")))) return undefined;
    await rm(path, { force: true });
    if (!(await claim(path))) return undefined;
  }
  return releasedOnce(() => rm(path, { force: true }));
}

/** Linking makes the file appear with its content, so nobody reads an owner that is half written. */
async function claim(path: string): Promise<boolean> {
  const draft = `${path}.${crypto.randomUUID()}`;
  await writeFile(draft, String(process.pid));
  try {
    await link(draft, path);
    return true;
  } catch (error) {
    if (errorCodeOf(error) === "EEXIST") return false;
    throw error;
  } finally {
    await rm(draft);
  }
}

function isRunning(processId: number): boolean {
  try {
    return processId > 0 && process.kill(processId, 0);
  } catch (error) {
    return errorCodeOf(error) === "EPERM";
  }
}

function releasedOnce(release: () => Promise<void>): Lock {
  let released: Promise<void> | undefined;
  return { release: () => (released ??= release()) };
}
