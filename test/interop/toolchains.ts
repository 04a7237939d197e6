/** Installs and builds each driver's program, in the user's cache, and gives the command that runs it. */
import { existsSync, mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { $ } from "bun";

const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "messina-interop");
const source = (path: string) => join(import.meta.dir, path);

async function run(step: $.ShellPromise) {
  mkdirSync(cache, { recursive: true });
  const { exitCode, stdout, stderr } = await step.quiet().nothrow();
  if (exitCode !== 0) throw new Error(`Setting up a driver failed:\n${stdout}${stderr}`);
}

/** Both Python drivers are the package `cassandra`, so each has an environment of its own. */
async function pythonPrograms(vendor: "apache" | "scylla") {
  const home = join(cache, `python-${vendor}`);
  if (!existsSync(join(home, "bin/pip"))) await run($`python3 -m venv ${home}`);
  await run($`${home}/bin/pip install --requirement ${source(`python/${vendor}.txt`)}`);
  return join(home, "bin");
}

export async function python(vendor: "apache" | "scylla") {
  return [join(await pythonPrograms(vendor), "python"), source("python/check.py")];
}

export async function cqlsh() {
  return [join(await pythonPrograms("apache"), "cqlsh")];
}

export async function java() {
  const classPathFile = join(cache, "java-classpath");
  const goal = "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:build-classpath";
  await run($`mvn --batch-mode --file ${source("java/pom.xml")} ${goal} -Dmdep.outputFile=${classPathFile}`);
  const classPath = await Bun.file(classPathFile).text();
  const classes = join(cache, "java");
  await run($`javac -encoding UTF-8 -proc:none -cp ${classPath} -d ${classes} ${source("java/Check.java")}`);
  const options = ["-XX:TieredStopAtLevel=1", "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn"];
  return ["java", ...options, "-cp", `${classes}:${classPath}`, "Check"];
}

export async function go() {
  const program = join(cache, "gocql");
  await run($`go build -C ${source("go")} -buildvcs=false -o ${program} .`);
  return [program];
}

export async function rust() {
  const target = join(cache, "rust");
  await run($`cargo build --locked --manifest-path ${source("rust/Cargo.toml")} --target-dir ${target}`);
  return [join(target, "debug/messina-interop")];
}
