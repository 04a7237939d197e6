import { afterAll, describe, expect, test } from "bun:test";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gatherAssignments } from "../../src/cli/arguments.ts";
import { resolveConfiguration } from "../../src/node/configuration/resolve.ts";

const directory = mkdtempSync(join(tmpdir(), "messina-options-"));
afterAll(() => rmSync(directory, { recursive: true }));

async function configure(words, variables = {}) {
  return resolveConfiguration(await gatherAssignments(words, variables), { cores: 4, memoryBytes: 2 ** 34 });
}

function fileWith(content) {
  const path = join(directory, "messina.yaml");
  writeFileSync(path, content);
  return path;
}

describe("flags", () => {
  test("take their value after a space or an equals sign", async () => {
    const words = ["--smp", "2", "--memory=1G", "--cluster_name", "a=b c", "--skip-wait-for-gossip-to-settle", "-1"];
    const { settings } = await configure(words);
    expect(settings).toMatchObject({ smp: 2, memory: 2 ** 30, cluster_name: "a=b c" });
  });

  test.each([
    [["--developer-mode=1"], true],
    [["--developer-mode", "true"], true],
    [["--developer-mode", "--smp", "1"], true],
    [["--developer-mode"], true],
    [["--developer-mode=0"], false],
    [["--developer-mode", "False"], false],
  ])("%j is the boolean %p", async (words, expected) => {
    expect((await configure(words)).settings.developer_mode).toBe(expected);
  });

  test.each([
    [["--smp"], "Option --smp needs a value"],
    [["--workdir", "--smp", "2"], "Option --workdir needs a value"],
    [["--workdir="], "Option --workdir must be a line of text"],
    [["--smp", "two"], 'Option --smp must be a whole number from 1 to 256, not "two"'],
    [["--commitlog-sync=never"], "Option --commitlog-sync must be one of batch, periodic"],
    [["--rpc-address=localhost:9042"], "must be an IP address or a host name"],
    [["--overprovisioned=maybe"], "must be true, false, 1 or 0"],
    [["--memroy", "1G"], "Unknown option --memroy; did you mean memory?"],
    [["--constructor"], "Unknown option --constructor; --help lists them all"],
    [["serve"], 'Unexpected argument "serve"'],
  ])("%j is refused", async (words, message) => {
    await expect(configure(words)).rejects.toThrow(message);
  });
});

test("a flag overrides the environment, which overrides the file", async () => {
  const file = fileWith("smp: 1\napi_port: 1\nnum_tokens: 1\nrpc_address:\n");
  const variables = { MESSINA_OPTIONS_FILE: file, MESSINA_SMP: "2", MESSINA_API_PORT: "2", MESSINA_MEMORY: "" };
  const { settings, origins } = await configure(["--smp=3"], variables);
  const shown = ["smp", "api_port", "num_tokens", "rpc_address"].map((name) => [settings[name], origins[name].source]);
  expect(shown).toEqual([
    [3, "cli"],
    [2, "environment"],
    [1, "config"],
    ["127.0.0.1", "default"],
  ]);
});

test("a file may hold a seed provider and ScyllaDB's way to ask for a default", async () => {
  const read = (content) => configure(["--options-file", fileWith(content)]);
  const provider = "seed_provider:\n  - class_name: Simple\n    parameters:\n      - seeds: '10.0.0.1, 10.0.0.2'\n";
  const { settings } = await read(`${provider}commitlog_total_space_in_mb: -1\n`);
  expect(settings.seeds).toEqual(["10.0.0.1", "10.0.0.2"]);
  expect(settings.commitlog_total_space_in_mb).toBe((await configure([])).settings.commitlog_total_space_in_mb);
  await expect(read("seed_provider: 5")).rejects.toThrow("whose parameters hold seeds");
  await expect(read("partitioner: RandomPartitioner")).rejects.toThrow("must be one of");
});

test("what has no effect is accepted with a notice", async () => {
  const words = ["--options-file", fileWith("experimental_features: [udf, cdc]\n"), "--overprovisioned=1"];
  const { settings, notices } = await configure(words, { MESSINA_PORT: "tcp://10.0.0.1:9042" });
  expect(settings.experimental_features).toEqual(["udf", "cdc"]);
  expect(notices).toEqual([
    expect.stringMatching(/^experimental_features in .* has no effect/),
    "MESSINA_PORT names no option and is ignored.",
    expect.stringMatching(/^--overprovisioned has no effect/),
  ]);
});

describe("the options file", () => {
  const text = "cluster_name: Città\nsmp: 2\n";
  const utf16 = (characters) => Buffer.from(characters, "utf16le");

  test.each([
    ["a byte-order mark", `\ufeff${text}`],
    ["CRLF", text.replaceAll("\n", "\r\n")],
    ["UTF-16LE", utf16(`\ufeff${text}`)],
    ["UTF-16BE", utf16(`\ufeff${text}`).swap16()],
    ["UTF-16LE without a mark", utf16(text)],
    ["document markers", `---\n${text}...\n`],
  ])("reads the same with %s", async (_, content) => {
    const { settings } = await configure(["--options-file", fileWith(content)]);
    expect(settings).toMatchObject({ cluster_name: "Città", smp: 2 });
  });

  test("may hold only comments", async () => {
    expect((await configure(["--options-file", fileWith("# smp: 1\n")])).settings.smp).toBe(4);
  });

  test.each([
    ["a legacy code page", Buffer.from(text, "latin1"), "save it as UTF-8"],
    ["no mapping", "smp=2\n", "it must hold `name: value` lines"],
    ["broken YAML", "smp: 2\nmemory: [1G\napi_port: 0\n", /Cannot read the options file .* line 2$/],
    ["a name that YAML takes for a number", "cluster_name: 1.10\n", "quoted in YAML"],
    ["an unknown key", "snp: 2\n", /Unknown option snp in .*messina.yaml; did you mean smp/],
    ["a list for a number", "smp: [2]\n", "not [2]"],
  ])("is refused with %s", async (_, content, message) => {
    await expect(configure(["--options-file", fileWith(content)])).rejects.toThrow(message);
  });

  test("must exist", async () => {
    await expect(configure(["--options-file", join(directory, "absent")])).rejects.toThrow("no such file");
  });
});
