import { expect, test } from "bun:test";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messinaCommand, startTimeoutMs } from "../support/node-process.ts";
import { loopbackNetwork } from "../support/process-cluster.ts";

class Command {
  readonly workdir = mkdtempSync(join(tmpdir(), "messina-"));
  readonly child;
  readonly exited;
  log = "";

  constructor(...words) {
    const common = [`--listen-address=${loopbackNetwork}.11`, `--workdir=${this.workdir}`, "--smp=1", "--memory=256M"];
    const [first, ...rest] = words;
    this.child = Bun.spawn([messinaCommand, first, ...common, ...rest], { stderr: "pipe" });
    this.exited = this.#follow();
  }

  async logs(text) {
    while (!this.log.includes(text) && this.child.exitCode === null) await Bun.sleep(10);
    expect(this.log).toContain(text);
  }

  stop() {
    this.child.kill("SIGTERM");
    return this.exited;
  }

  async [Symbol.asyncDispose]() {
    await this.stop();
    rmSync(this.workdir, { recursive: true, force: true });
  }

  async #follow() {
    for await (const text of this.child.stderr.pipeThrough(new TextDecoderStream())) this.log += text;
    return this.child.exited;
  }
}

test(
  "`messina cluster` forms one cluster, prefixes each node's log, and stops them all on a signal",
  async () => {
    await using command = new Command("cluster", "--nodes", "2");
    await command.logs("All 2 nodes serve");
    const live = await (await fetch(`http://${loopbackNetwork}.12:10000/gossiper/endpoint/live`)).json();
    expect(live.sort()).toEqual([`${loopbackNetwork}.11`, `${loopbackNetwork}.12`]);
    expect(await command.stop()).toBe(0);
    expect(command.log.match(/^node\d +\| .* shutdown complete\.$/gm)).toHaveLength(2);
    expect(readdirSync(command.workdir).sort()).toEqual(["node1", "node2"]);
  },
  startTimeoutMs,
);

test("a node of the cluster that cannot start takes the others down", async () => {
  using _taken = Bun.listen({ hostname: `${loopbackNetwork}.12`, port: 7000, socket: { data() {} } });
  await using command = new Command("cluster", "--nodes=2");
  expect(await command.exited).toBe(1);
  expect(command.log).toContain(`node2   | messina: Cannot listen on ${loopbackNetwork}.12:7000 (storage_port)`);
});

test.each([
  ["--nodes=0", "--nodes must be a whole number from 1 to 32"],
  ["--listen-address=localhost", "must be the first of 3 loopback addresses"],
  ["--rpc-address=127.0.0.1", "--rpc-address cannot be given to a cluster"],
])("`messina cluster %s` is refused in one line", async (flag, message) => {
  await using command = new Command("cluster", flag);
  expect(await command.exited).toBe(1);
  expect(command.log.trimEnd().split("\n")).toEqual([expect.stringContaining(message)]);
});

test("SIGTERM ends a node that is waiting for its seed", async () => {
  await using command = new Command(`--seeds=${loopbackNetwork}.99`);
  while (!readdirSync(command.workdir).includes("host-id")) await Bun.sleep(10);
  expect(await command.stop()).toBe(0);
  expect(command.log).toContain("Stopped on SIGTERM before the node had started");
});
