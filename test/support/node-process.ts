/**
 * A real node, started with the `messina` command on free ports and in a directory of its own:
 *
 *     await using node = await NodeProcess.start({ smp: 2, commitlog_sync: "periodic" });
 *     const client = new Client(node.driverOptions);
 *
 * The first start may have to build the program, so give its test or hook `startTimeoutMs`.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const startTimeoutMs = 120_000;
export const messinaCommand = join(import.meta.dir, "../../bin/messina");

/** By their names in the options file. */
type Options = Record<string, string | number | boolean>;

export class NodeProcess {
  readonly workdir = mkdtempSync(join(tmpdir(), "messina-"));
  address: string;
  port: number;
  shardAwarePort: number | undefined;
  apiUrl: string;
  /** What the latest process has logged so far. */
  log = "";
  /** The latest process's exit code, once its log is complete. */
  exited: Promise<number>;
  #options: Options = { workdir: this.workdir, smp: 2, memory: "512M", native_transport_port: 0, api_port: 0 };
  #child: Bun.Subprocess<"ignore", "ignore", "pipe">;

  static async start(options: Options = {}): Promise<NodeProcess> {
    const node = new NodeProcess();
    try {
      await node.restart(options);
    } catch (error) {
      await node.remove();
      throw error;
    }
    return node;
  }

  get pid(): number {
    return this.#child.pid;
  }

  /** For `cassandra-driver`. The ports change with a restart, unless the options fix them. */
  get driverOptions() {
    return { contactPoints: [this.address], protocolOptions: { port: this.port }, localDataCenter: "datacenter1" };
  }

  /** Stops the process if it runs, and starts another on the same files with these options changed. */
  async restart(changes: Options = {}): Promise<void> {
    await this.stop();
    Object.assign(this.#options, changes);
    const flags = Object.entries(this.#options).map(([name, value]) => `--${name}=${value}`);
    this.#child = Bun.spawn([messinaCommand, ...flags], { stdio: ["ignore", "ignore", "pipe"] });
    const ready = Promise.withResolvers<void>();
    this.exited = this.#followLog(ready.resolve);
    void this.exited.then((code) => ready.reject(new Error(`The node exited with code ${code}:\n${this.log}`)));
    await ready.promise;
    const [, address, port, shardAwarePort] = /CQL clients on (\S+):(\d+)(?:, shard-aware on port (\d+))?/.exec(
      this.log,
    );
    this.address = address;
    this.port = Number(port);
    this.shardAwarePort = shardAwarePort ? Number(shardAwarePort) : undefined;
    this.apiUrl = /REST API on (\S+)/.exec(this.log)[1];
  }

  /** Gives the exit code. */
  stop(signal: NodeJS.Signals = "SIGTERM"): Promise<number> {
    this.#child?.kill(signal);
    return this.exited;
  }

  kill(): Promise<number> {
    return this.stop("SIGKILL");
  }

  /** Flushes every table. */
  flush(): Promise<void> {
    return this.#post("/storage_service/flush");
  }

  /** Flushes and compacts every table. */
  compact(): Promise<void> {
    return this.#post("/storage_service/compact");
  }

  /** Kills the process and deletes its files. */
  async remove(): Promise<void> {
    await this.kill();
    rmSync(this.workdir, { recursive: true, force: true });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.remove();
  }

  async #post(path: string): Promise<void> {
    const response = await fetch(this.apiUrl + path, { method: "POST" });
    if (!response.ok) throw new Error(`POST ${path}: ${await response.text()}`);
  }

  async #followLog(onReady: () => void): Promise<number> {
    const child = this.#child;
    this.log = "";
    for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
      this.log += text;
      if (this.log.includes("initialization completed.")) onReady();
    }
    return child.exited;
  }
}
