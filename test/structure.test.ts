import { describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { importCycles, outsideAccess, upwardImports } from "./support/structure-rules.ts";

describe("the source", () => {
  const root = join(import.meta.dir, "../src");
  const paths = [...new Bun.Glob("**/*.ts").scanSync(root)].sort();
  const sources = new Map(paths.map((path) => [path, readFileSync(join(root, path), "utf8")]));

  test("is found", () => expect(paths).toContain("platform/env.ts"));
  test("imports only from its own layer and those below", () => expect(upwardImports(sources)).toEqual([]));
  test("has no import cycle", () => expect(importCycles(sources)).toEqual([]));
  test("reaches time, chance and I/O only through Env", () => expect(outsideAccess(sources)).toEqual([]));
});

describe("the rules", () => {
  const check = (rule, files) => rule(new Map(Object.entries(files)));

  test("catch an upward import, also a lazy one or one of types", () => {
    const files = {
      "storage/a.ts": 'import type { B } from "../query/b.ts";\nimport { c } from "../model/c.ts";',
      "model/c.ts": 'await import("../raft/d.ts");\nawait import("../../test/e.ts");',
      "extras/f.ts": "",
    };
    expect(check(upwardImports, files)).toEqual([
      "storage/a.ts imports query/b.ts",
      "model/c.ts imports raft/d.ts",
      "model/c.ts imports ../test/e.ts",
      "extras/f.ts is in no layer",
    ]);
  });

  test("catch a cycle, and let a diamond pass", () => {
    const diamond = { "a.ts": 'import "./b.ts"; import "./c.ts";', "b.ts": 'export * from "./c.ts";', "c.ts": "" };
    expect(check(importCycles, diamond)).toEqual([]);
    const cycle = { ...diamond, "c.ts": 'import type {\n  A,\n} from "./a.ts";' };
    expect(check(importCycles, cycle)).toEqual(["a.ts -> b.ts -> c.ts -> a.ts"]);
  });

  test.each([
    "use(Date.now())",
    "use(new Date())",
    "use(performance.now())",
    "setTimeout(use, 1)",
    "use(Math.random())",
    "use(crypto.randomUUID())",
    "use(process.env.HOME)",
    "console.log(1)",
    "use(Bun.file('a'))",
    "await fetch(url)",
    "import { open } from 'node:fs'; use(open)",
    "await import('net')",
  ])("catch %s, except at an edge", (code) => {
    expect(check(outsideAccess, { "storage/a.ts": code, "platform/bun/a.ts": code })).toHaveLength(1);
  });

  test("let pure code and prose pass", () => {
    const code = 'use(new Date(0), Bun.hash.crc32(bytes), cache.fetch(1), "Date.now()"); // Math.random()';
    expect(check(outsideAccess, { "storage/a.ts": code })).toEqual([]);
  });
});
