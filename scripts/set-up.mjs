/**
 * Brings a checkout up to date: dependencies, `build/bun`, the engine and the bundled program. It runs on Node.js or
 * Bun before anything is installed. Several may start at once; they take turns.
 */
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const lock = "build/set-up.lock";
/** Covers a lock whose process id has since been given to another process. */
const maxLockAgeMs = 10 * 60_000;
/** A copy of the manifest and lock file that `node_modules` was installed from. */
const installRecord = "node_modules/.installed-from";

process.chdir(join(dirname(fileURLToPath(import.meta.url)), ".."));
const manifest = fs.readFileSync("package.json", "utf8");
const bunVersion = JSON.parse(manifest).dependencies.bun;

try {
  fs.mkdirSync("build", { recursive: true });
  await takeLock();
  try {
    // Whoever held the lock may have done it all.
    if (spawnSync("sh", ["scripts/is-built"]).status !== 0) setUp();
  } finally {
    fs.rmSync(lock, { force: true });
  }
} catch (error) {
  console.error(`messina: set-up failed: ${error.message}`);
  process.exitCode = 1;
}

function setUp() {
  // Dated before the build, so that a file edited meanwhile counts as newer.
  fs.writeFileSync("build/ready.next", "");
  const wanted = manifest + fs.readFileSync("bun.lock", "utf8");
  if (!fs.existsSync(installRecord) || fs.readFileSync(installRecord, "utf8") !== wanted) {
    install();
    fs.writeFileSync(installRecord, wanted);
  }
  linkBun();
  run("build/bun", "scripts/build-engine.ts");
  run("build/bun", "scripts/bundle.ts");
  fs.renameSync("build/ready.next", "build/ready");
}

/** Only Bun reads `bun.lock`, so where there is none yet, npm fetches one just to run the install. */
function install() {
  const scratch = fs.mkdtempSync(join(tmpdir(), "messina-set-up-"));
  try {
    const present = [...bunsIn("node_modules"), process.env.npm_execpath, "bun"].find(isWantedBun);
    run(present ?? fetchBun(scratch), "install", "--frozen-lockfile", "--no-summary");
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

function fetchBun(directory) {
  // A Bun of another version will do for installing.
  if (process.versions.bun) return process.execPath;
  console.error(`messina: fetching Bun ${bunVersion}`);
  run(
    "npm",
    "install",
    "--prefix",
    directory,
    "--ignore-scripts",
    "--no-audit",
    "--loglevel=error",
    `bun@${bunVersion}`,
  );
  return workingBunIn(join(directory, "node_modules"));
}

function linkBun() {
  fs.rmSync("build/bun.next", { force: true });
  fs.symlinkSync(relative("build", workingBunIn("node_modules")), "build/bun.next");
  fs.renameSync("build/bun.next", "build/bun");
}

function workingBunIn(modules) {
  const found = bunsIn(modules).find(isWantedBun);
  if (!found) throw new Error(`the package bun@${bunVersion} has no executable that runs on this machine`);
  return found;
}

/** The package's install script moves the executable out of its platform's package, but npm may block the script. */
function bunsIn(modules) {
  const platforms = fs.existsSync(`${modules}/@oven`) ? fs.readdirSync(`${modules}/@oven`) : [];
  return [`${modules}/bun/bin/bun.exe`, ...platforms.map((platform) => `${modules}/@oven/${platform}/bin/bun`)];
}

function isWantedBun(path) {
  if (!path || path.endsWith(".js")) return false;
  return spawnSync(path, ["--version"], { encoding: "utf8" }).stdout?.trim() === bunVersion;
}

function run(command, ...words) {
  const { status, error } = spawnSync(command, words, { stdio: ["ignore", "inherit", "inherit"] });
  if (status !== 0) throw new Error(`${[command, ...words].join(" ")}: ${error?.message ?? `exit code ${status}`}`);
}

/** The lock is a symbolic link to its holder's process id, since that is made and filled in one step. */
async function takeLock() {
  for (;;) {
    try {
      return fs.symlinkSync(String(process.pid), lock);
    } catch (error) {
      if (error.code !== "EEXIST") throw error;
    }
    if (isAbandoned()) fs.rmSync(lock, { force: true });
    else await sleep(50);
  }
}

function isAbandoned() {
  try {
    process.kill(Number(fs.readlinkSync(lock)), 0);
    return Date.now() - fs.lstatSync(lock).mtimeMs > maxLockAgeMs;
  } catch (error) {
    return error.code === "ESRCH";
  }
}
