/** Starts Messina as a user would, with the `messina` command, on free loopback ports. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Server, ServerOptions } from "../workload.ts";

const command = join(import.meta.dir, "../../bin/messina");

interface Place {
  readonly address: string;
  readonly seeds: readonly string[];
}

const alone: Place = { address: "127.0.0.1", seeds: [] };

export class MessinaServer implements Server {
  readonly address: string;
  readonly directory = mkdtempSync(join(tmpdir(), "messina-bench-"));
  port = 0;
  apiPort = 0;
  pid = 0;
  readonly #options: ServerOptions;
  readonly #seeds: readonly string[];
  #child: Bun.Subprocess | undefined;

  static async start(options: ServerOptions, place: Place = alone): Promise<MessinaServer> {
    const server = new MessinaServer(options, place);
    await server.launch().catch(async (error) => {
      await server[Symbol.asyncDispose]();
      throw error;
    });
    return server;
  }

  private constructor(options: ServerOptions, { address, seeds }: Place) {
    this.address = address;
    this.#seeds = seeds;
    this.#options = options;
    process.once("exit", this.#abandon);
  }

  /** Starts a process on the files that are there, and resolves once it takes connections. */
  async launch(): Promise<void> {
    const { sync, shards, memoryMegabytes } = this.#options;
    const sizes = [
      `--smp=${shards}`,
      `--memory=${memoryMegabytes}M`,
      `--commitlog-sync=${sync}`,
      "--auto-snapshot=false",
    ];
    const places = [`--listen-address=${this.address}`, "--native-transport-port=0", "--api-port=0"];
    if (this.#seeds.length > 0) places.push(`--seeds=${this.#seeds}`, "--storage-port=7000");
    const child = Bun.spawn([command, `--workdir=${this.directory}`, ...sizes, ...places], { stderr: "pipe" });
    this.#child = child;
    this.pid = child.pid;
    const log = await new Promise<string>((resolve, reject) => followLog(child.stderr, resolve).catch(reject));
    this.port = Number(/CQL clients on \S+:(\d+)/.exec(log)?.[1]);
    this.apiPort = Number(/REST API on \S+:(\d+)/.exec(log)?.[1]);
  }

  async kill(): Promise<void> {
    this.#child?.kill("SIGKILL");
    await this.#child?.exited;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    process.off("exit", this.#abandon);
    await this.kill();
    this.#abandon();
  }

  readonly #abandon = () => {
    this.#child?.kill("SIGKILL");
    rmSync(this.directory, { recursive: true, force: true });
  };
}

/** Once the node is ready, whatever it logs beyond plain information is passed on. Always ends by throwing. */
async function followLog(log: ReadableStream<Uint8Array>, ready: (log: string) => void): Promise<never> {
  let beforeReady: string | undefined = "";
  for await (const chunk of log) {
    const text = Buffer.from(chunk).toString();
    if (beforeReady === undefined) process.stderr.write(text.replace(/^INFO .*\n/gm, ""));
    else beforeReady += text;
    if (!beforeReady?.includes("initialization completed.")) continue;
    ready(beforeReady);
    beforeReady = undefined;
  }
  throw new Error(`Messina did not start:\n${beforeReady}`);
}
