import { beforeAll, expect, test } from "bun:test";
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messinaCommand, startTimeoutMs } from "../support/node-process.ts";

const build = join(import.meta.dir, "../../build");

beforeAll(() => Bun.spawn([messinaCommand, "--version"], { stdout: "ignore" }).exited, startTimeoutMs);

/** The real worker, which then does this once the file `trigger` appears. */
const failingLater = (failure) => `
  require(${JSON.stringify(join(build, "shard-worker.js"))});
  setInterval(() => { if (require("node:fs").existsSync("trigger")) { ${failure} } }, 5);`;

test.each([
  ["throws while the node starts", 'throw new Error("broken")', "broken"],
  ["throws", failingLater('throw new Error("broken")'), "broken"],
  ["leaves a rejection unhandled", failingLater('Promise.reject(new Error("broken"))'), "broken"],
  ["exits", failingLater("process.exit(0)"), "its thread exited"],
])("a shard that %s ends the process with the cause", async (_, worker, cause) => {
  using cleanUp = new DisposableStack();
  const directory = cleanUp.adopt(mkdtempSync(join(tmpdir(), "messina-")), (path) => rmSync(path, { recursive: true }));
  for (const name of ["messina.js", "engine.wasm"]) copyFileSync(join(build, name), join(directory, name));
  writeFileSync(join(directory, "shard-worker.js"), worker);
  const flags = ["--smp=2", "--native-transport-port=0", "--api-port=0"];
  await using child = Bun.spawn([process.execPath, "messina.js", ...flags], { cwd: directory, stderr: "pipe" });
  let log = "";
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    log += text;
    if (log.includes("initialization completed.")) writeFileSync(join(directory, "trigger"), "");
  }
  expect(await child.exited).toBe(1);
  expect(log).toMatch(new RegExp(`messina: .*Shard 1 crashed: .*${cause}`, "s"));
});
