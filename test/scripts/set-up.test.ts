/** The set-up scripts, in a checkout whose dependencies are installed and whose build steps only leave a trace. */
import { afterEach, beforeEach, expect, test } from "bun:test";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

let checkout: string;
const at = (path) => join(checkout, path);
const read = (path) => fs.readFileSync(at(path), "utf8");

function write(path, content) {
  fs.mkdirSync(dirname(at(path)), { recursive: true });
  fs.writeFileSync(at(path), content);
}

/** File times are coarse, so an edit is made plainly later than the build by backdating everything else. */
function editLater(path, content) {
  const past = new Date(Date.now() - 60_000);
  for (const name of fs.readdirSync(checkout, { recursive: true })) fs.lutimesSync(at(name), past, past);
  write(path, content);
}

async function messina(words = [], command = at("bin/messina")) {
  const child = Bun.spawn([command, ...words], { stderr: "pipe" });
  return { code: await child.exited, stdout: await child.stdout.text(), stderr: await child.stderr.text() };
}

beforeEach(() => {
  checkout = fs.mkdtempSync(join(tmpdir(), "messina checkout "));
  for (const path of ["bin/messina", "scripts/bun", "scripts/is-built", "scripts/set-up.mjs"]) {
    fs.cpSync(join(import.meta.dir, "../..", path), at(path));
  }
  write("package.json", JSON.stringify({ dependencies: { bun: Bun.version } }));
  for (const path of ["bun.lock", "asconfig.json", "wasm/index.ts"]) write(path, "");
  write("node_modules/.installed-from", read("package.json"));
  // As npm leaves it when it blocks install scripts.
  write("node_modules/bun/bin/bun.exe", "placeholder");
  fs.mkdirSync(at("node_modules/@oven/platform/bin"), { recursive: true });
  fs.symlinkSync(process.execPath, at("node_modules/@oven/platform/bin/bun"));
  write("scripts/build-engine.ts", 'console.log("building"); await Bun.write("build/engine.wasm", "")');
  write("scripts/bundle.ts", 'await Bun.write("build/messina.js", await Bun.file("src/main.js").text())');
  write("src/main.js", "console.log(JSON.stringify(process.argv.slice(2))); process.exit(7)");
});

afterEach(() => fs.rmSync(checkout, { recursive: true }));

test("starts at the same time build once, and each keeps its words, its output and its exit code", async () => {
  const runs = await Promise.all([1, 2, 3].map(() => messina(["--help", "a b", "$HOME", ""])));
  for (const run of runs) expect(run).toMatchObject({ code: 7, stdout: '["--help","a b","$HOME",""]\n' });
  expect(runs.map(({ stderr }) => stderr).join("")).toBe("building\n");
  fs.symlinkSync(at("bin/messina"), at("link"));
  expect(await messina([], at("link"))).toEqual({ code: 7, stdout: "[]\n", stderr: "" });
});

test("an edit is built at the next start, and a build that fails runs nothing", async () => {
  await messina();
  editLater("src/main.js", "console.log('edited')");
  expect(await messina()).toEqual({ code: 0, stdout: "edited\n", stderr: "building\n" });
  editLater("scripts/bundle.ts", "process.exit(3)");
  expect(await messina()).toEqual({ code: 1, stdout: "", stderr: expect.stringContaining("set-up failed") });
});

test("the lock of a set-up that was killed is taken over", async () => {
  fs.mkdirSync(at("build"));
  fs.symlinkSync(String(Bun.spawnSync(["true"]).pid), at("build/set-up.lock"));
  expect((await messina()).code).toBe(7);
});
