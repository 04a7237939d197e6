import { describe, expect, test } from "bun:test";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createBunEnv } from "../../../src/platform/bun/bun-env.ts";
import { loadSystemCalls } from "../../../src/platform/bun/system-calls.ts";
import { testEnvContract } from "../env-contract.ts";

const within = (systemCalls) => async (body) => {
  const directory = mkdtempSync(join(tmpdir(), "messina-env-"));
  const errors = [];
  try {
    await body(createBunEnv({ error: (_, message) => errors.push(message) }, systemCalls), directory);
    expect(errors).toEqual([]);
  } finally {
    rmSync(directory, { recursive: true });
  }
};

const socketOverflowBytes = 16 << 20;

describe("with system calls", () => {
  const systemCalls = loadSystemCalls();
  testEnvContract(within(systemCalls), { canDetach: process.platform !== "win32", socketOverflowBytes });

  test.if(process.platform === "linux")("Linux has them all", () => {
    expect(Object.keys(systemCalls).sort()).toEqual([
      "adviseHugePages",
      "canBind",
      "duplicate",
      "readCached",
      "tryLock",
    ]);
  });
});

describe("on the portable paths", () => {
  testEnvContract(within({}), { canDetach: false, socketOverflowBytes });

  test("the lock of a dead process is taken over", () =>
    within({})(async ({ disk }, directory) => {
      const { pid } = Bun.spawnSync([process.execPath, "--version"]);
      writeFileSync(`${directory}/lock.owner`, String(pid));
      expect(await disk.lock(`${directory}/lock`)).toBeDefined();
    }));
});
