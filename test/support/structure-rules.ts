/** The rules of the source tree. Each takes the sources by their path under `src/`, and gives what breaks it. */
import { posix } from "node:path";

type Sources = ReadonlyMap<string, string>;

/** Each may import only from itself and from those after it. */
const layers = [
  "index.ts",
  "cli",
  "node",
  "frontends",
  "query",
  "services",
  "coordinator",
  "cluster",
  "storage",
  "raft",
  "model",
  "platform",
];

/** The only places that may touch the outside world without an `Env`. */
const edges = ["platform/bun/", "cli/", "frontends/admin/server.ts", "node/threaded-node.ts", "node/console-log.ts"];

const pureBuiltInModules = ["node:buffer", "node:path", "node:util", "node:zlib"];
const pureBunMembers = /CryptoHasher|hash|deepEquals|YAML|zstd\w+Sync|(de|in)flateSync|version|stringWidth/;

const outsideCalls = [
  /\bDate\.now\b|\bnew Date\b(?!\([^)])|\bperformance\.\w+|\bTemporal\.Now\b/g,
  /(?<![\w#.])(setTimeout|setInterval|setImmediate|fetch)\(|\bnew (Worker|WebSocket)\b/g,
  /\bMath\.random\b|(?<![\w#.])crypto\.\w+/g,
  /(?<![\w#.])(process|console|globalThis)\.\w+/g,
  new RegExp(`\\bBun\\.(?!(${pureBunMembers.source})\\b)[\\w$]+`, "g"),
];

const transpiler = new Bun.Transpiler({ loader: "ts", target: "bun", deadCodeElimination: false });

export function upwardImports(sources: Sources): string[] {
  const rankOf = (path: string) => layers.indexOf(path.split("/")[0]);
  return [...sources].flatMap(([path, text]) => {
    if (rankOf(path) < 0) return [`${path} is in no layer`];
    const upward = importsOf(path, text).filter((target) => rankOf(target) < rankOf(path));
    return upward.map((target) => `${path} imports ${target}`);
  });
}

export function importCycles(sources: Sources): string[] {
  const cycles: string[] = [];
  const visited = new Set<string>();
  const visit = (path: string, trail: string[]) => {
    if (trail.includes(path)) cycles.push([...trail.slice(trail.indexOf(path)), path].join(" -> "));
    if (visited.has(path)) return;
    visited.add(path);
    for (const target of importsOf(path, sources.get(path) ?? "")) visit(target, [...trail, path]);
  };
  for (const path of sources.keys()) visit(path, []);
  return cycles;
}

export function outsideAccess(sources: Sources): string[] {
  return [...sources]
    .filter(([path]) => !edges.some((edge) => path.startsWith(edge)))
    .flatMap(([path, text]) => {
      // Transpiling drops comments and types; what is left of the prose is in strings.
      const code = transpiler.transformSync(text).replace(/"(\\.|[^"\\\n])*"/g, '""');
      const modules = transpiler.scanImports(text).map((found) => found.path);
      const impure = modules.filter((name) => isBuiltIn(name) && !pureBuiltInModules.includes(name));
      const calls = outsideCalls.flatMap((pattern) => code.match(pattern) ?? []);
      return [...impure, ...calls].map((use) => `${path} uses ${use}`);
    });
}

function isBuiltIn(name: string): boolean {
  return /^(node:|bun$|bun:)/.test(name) || process.getBuiltinModule(name) !== undefined;
}

/** Source files only. Imports of types and lazy imports count too. */
function importsOf(path: string, text: string): string[] {
  const found = text.matchAll(/\b(?:from |import |import\(|require\()"(\.[^"]*\.ts)"/g);
  return [...new Set([...found].map(([, target]) => posix.join(posix.dirname(path), target)))];
}
