import { describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { optionList } from "../../src/node/configuration/options.ts";
import { helpText, markdownTables } from "../../src/node/configuration/reference.ts";
import { resolveConfiguration } from "../../src/node/configuration/resolve.ts";
import { engineBytesFor, leastMemoryFor } from "../../src/node/memory-budget.ts";

const mebibyte = 2 ** 20;

function settingsOf(given, machine = { cores: 8, memoryBytes: 16_384 * mebibyte }) {
  const assignments = Object.entries(given).map(([name, value]) => ({ name, value, source: "cli", label: name }));
  return resolveConfiguration(assignments, machine).settings;
}

test("every option has a default that its own type accepts", () => {
  const settings = settingsOf({});
  expect(Object.keys(settings).sort()).toEqual(optionList.map(([name]) => name).sort());
  expect(settingsOf(settings)).toEqual(settings);
});

test("--help lists every option", () => {
  for (const [name] of optionList) expect(helpText()).toContain(`--${name.replaceAll("_", "-")} <`);
});

test("the manual holds the current option table (`bun run docs` rewrites it)", async () => {
  const withoutPadding = (markdown) => markdown.replace(/ +|-{3,}/g, "").trim();
  const manual = await Bun.file(new URL("../../docs/configuration.md", import.meta.url)).text();
  expect(withoutPadding(manual)).toEndWith(withoutPadding(markdownTables()));
});

describe("addresses", () => {
  const names = ["rpc_address", "api_address", "broadcast_address", "broadcast_rpc_address"];

  test.each([
    [{}, ["127.0.0.1", "127.0.0.1", "127.0.0.1", "127.0.0.1"]],
    [{ listen_address: "127.0.0.2" }, ["127.0.0.2", "127.0.0.2", "127.0.0.2", "127.0.0.2"]],
    [{ listen_address: "db.example" }, ["db.example", "127.0.0.1", "db.example", "db.example"]],
    [{ listen_address: "127.example" }, ["127.example", "127.0.0.1", "127.example", "127.example"]],
    [{ listen_address: "192.0.2.1", rpc_address: "::" }, ["::", "127.0.0.1", "192.0.2.1", "192.0.2.1"]],
    [{ listen_address: "0.0.0.0", broadcast_address: "db" }, ["0.0.0.0", "127.0.0.1", "db", "db"]],
  ])("follow from %j", (given, expected) => {
    expect(names.map((name) => settingsOf(given)[name])).toEqual(expected);
  });

  test("a wildcard is never advertised", () => {
    expect(() => settingsOf({ listen_address: "0.0.0.0" })).toThrow("give --broadcast-address");
  });

  test("moving the CQL port also frees the shard-aware one", () => {
    expect(settingsOf({}).native_shard_aware_transport_port).toBe(19_042);
    expect(settingsOf({ native_transport_port: 9043 }).native_shard_aware_transport_port).toBe(0);
  });
});

describe("memory", () => {
  test.each([
    ["1G", 1024],
    ["1.5g", 1536],
    ["512MiB", 512],
    ["512 MB", 512],
    [2 ** 29, 512],
  ])("%p is %p MiB", (memory, expected) => {
    expect(settingsOf({ memory }).memory).toBe(expected * mebibyte);
  });

  test("there is a shard for each core that the budget can hold", () => {
    expect(settingsOf({}).smp).toBe(8);
    expect(settingsOf({ memory: leastMemoryFor(3) }).smp).toBe(3);
    expect(settingsOf({}, { cores: 8, memoryBytes: 256 * mebibyte }).smp).toBe(1);
  });

  test("a budget too small is refused with one that is enough", () => {
    const least = `${Math.ceil(leastMemoryFor(2) / mebibyte)}M`;
    expect(() => settingsOf({ smp: 2, memory: "100M" })).toThrow(`--smp 2 needs --memory ${least}`);
    expect(settingsOf({ smp: 2, memory: least }).smp).toBe(2);
  });

  test("the engines get a usable part of any accepted budget, and leave the runtime its own", async () => {
    const property = fc.property(fc.integer({ min: 1, max: 256 }), fc.nat(2 ** 20), (shards, spareMebibytes) => {
      const budget = leastMemoryFor(shards) + spareMebibytes * mebibyte;
      const engine = engineBytesFor(budget, shards);
      expect(engine / mebibyte).toBeWithin(16, 1537);
      expect(budget - shards * engine).toBeGreaterThan((70 + 25 * shards) * mebibyte);
    });
    await fc.assert(property, { seed: 7 });
  });
});
