/** Compiles `wasm/` into `build/engine.wasm`, unless that is newer than all it is made from. */
import { existsSync, mkdirSync, readdirSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";

process.chdir(join(import.meta.dir, ".."));

const target = "build/engine.wasm";
const sources = readdirSync("wasm", { recursive: true, encoding: "utf8" }).map((name) => join("wasm", name));
const changedAtMs = Math.max(...[...sources, "asconfig.json"].map((path) => statSync(path).mtimeMs));

if (!existsSync(target) || statSync(target).mtimeMs < changedAtMs) {
  const { main } = await import("assemblyscript/asc");
  const temporary = `${target}.${process.pid}.wasm`;
  mkdirSync("build", { recursive: true });
  const { error } = await main(["--outFile", temporary], { stderr: process.stderr });
  if (error) process.exit(1);
  renameSync(temporary, target);
}
