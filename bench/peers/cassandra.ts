/** Starts one Apache Cassandra node for the benchmark and the differential test. It needs Java 17 and Maven. */
import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { connect } from "node:net";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import type { Subprocess } from "bun";
import { type CassandraOptions, configuration, javaArguments, logConfiguration } from "./cassandra-settings.ts";

export const cassandraVersion = "5.0.9";

const nativePort = 9042;
const startTimeoutMs = 300_000;
const pollIntervalMs = 200;

export interface CassandraNode {
  readonly address: string;
  readonly port: number;
  /** Of the JVM itself, for pinning it to a core and reading its CPU time. */
  readonly pid: number;
  /** Ends the process and removes its data. */
  stop(): Promise<void>;
}

/** Resolves once the node takes CQL connections. */
export async function startCassandra(options: CassandraOptions): Promise<CassandraNode> {
  const { address } = options;
  if (!/^127(\.\d{1,3}){3}$/.test(address)) throw new Error(`Cassandra runs only on loopback, not on ${address}`);
  if (await isListening(address)) throw new Error(`Another server already listens on ${address}:${nativePort}`);
  const jars = await fetchJars();
  const directory = await prepareDirectory(options);
  const output = Bun.file(join(directory, "output.log"));
  const java = Bun.spawn(["java", ...javaArguments(options, jars, directory)], { stdout: output, stderr: output });

  // The data is thrown away, so there is nothing to drain.
  const kill = () => java.kill("SIGKILL");
  process.once("exit", kill);
  const stop = async () => {
    process.off("exit", kill);
    kill();
    await java.exited;
    await rm(directory, { recursive: true, force: true });
  };

  if (await becomesReady(java, address)) return { address, port: nativePort, pid: java.pid, stop };
  const lastWords = (await output.text()).slice(-4000);
  await stop();
  throw new Error(`Cassandra did not start:\n${lastWords}`);
}

/** Downloads Cassandra and its dependencies into the user's cache, the first time. */
async function fetchJars(): Promise<string> {
  const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache");
  const jars = join(cache, "messina-peers", `cassandra-${cassandraVersion}`);
  const marker = join(jars, "complete");
  if (await Bun.file(marker).exists()) return jars;
  const project = join(jars, "pom.xml");
  await Bun.write(project, mavenProject);
  const goal = ["dependency:copy-dependencies", "-DincludeScope=runtime", `-DoutputDirectory=${jars}`];
  await Bun.$`mvn --quiet --batch-mode --file ${project} ${goal}`;
  await Bun.write(marker, "");
  return jars;
}

const mavenProject = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>messina</groupId>
  <artifactId>cassandra-peer</artifactId>
  <version>0</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.cassandra</groupId>
      <artifactId>cassandra-all</artifactId>
      <version>${cassandraVersion}</version>
    </dependency>
  </dependencies>
</project>
`;

async function prepareDirectory(options: CassandraOptions): Promise<string> {
  const directory = await mkdtemp(join(tmpdir(), "messina-cassandra-"));
  await mkdir(join(directory, "triggers"));
  // JSON is YAML.
  await Bun.write(join(directory, "cassandra.yaml"), JSON.stringify(configuration(options), null, 2));
  await Bun.write(join(directory, "logback.xml"), logConfiguration);
  return directory;
}

async function becomesReady(java: Subprocess, address: string): Promise<boolean> {
  const deadline = Date.now() + startTimeoutMs;
  while (java.exitCode === null && java.signalCode === null && Date.now() < deadline) {
    if (await isListening(address)) return true;
    await Bun.sleep(pollIntervalMs);
  }
  return false;
}

function isListening(address: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(nativePort, address, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on("error", () => resolve(false));
  });
}
