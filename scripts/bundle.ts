/**
 * Bundles the command and the shard worker into `build/`, with bytecode. Loading hundreds of source files on every
 * thread would take most of a node's start-up time.
 */
import { mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dir, "..");
const build = join(root, "build");
// Nodes may be starting from the old files, so the new ones are moved into place whole.
const staging = mkdtempSync(join(build, "bundle-"));

try {
  await Bun.build({
    entrypoints: [join(root, "src/cli/messina.ts"), join(root, "src/node/shard-worker.ts")],
    outdir: staging,
    naming: { entry: "[name].[ext]" },
    target: "bun",
    format: "cjs",
    bytecode: true,
    sourcemap: "linked",
    define: { isBundled: "true" },
  });
  for (const name of readdirSync(staging)) renameSync(join(staging, name), join(build, name));
} finally {
  rmSync(staging, { recursive: true, force: true });
}
