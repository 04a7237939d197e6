/** The benchmark's command line. */
import { join } from "node:path";
import { parseArgs } from "node:util";
import { messageOf } from "../src/model/errors.ts";

interface Options {
  readonly only: readonly string[];
  readonly scale: number;
  readonly withCassandra: boolean;
  readonly output: string;
}

const flags = {
  only: { type: "string" },
  quick: { type: "boolean" },
  scale: { type: "string" },
  "no-cassandra": { type: "boolean" },
  output: { type: "string", default: join(import.meta.dir, "../build/bench.json") },
  help: { type: "boolean" },
} as const;

const usage = (workloads: readonly string[]) => `Usage: bun run bench [options]
Measures Messina beside Apache Cassandra. Needs Linux, two cores, Java 17 and Maven.

  --only NAMES      some of ${workloads.join(",")}
  --scale FRACTION  shrink the data, the warm-up and the durations
  --quick           the same as --scale 0.1
  --no-cassandra    measure Messina alone
  --output FILE     where the JSON goes (build/bench.json)`;

/** Exits after `--help` or a mistake. */
export function readOptions(workloads: readonly string[]): Options {
  try {
    const { values } = parseArgs({ options: flags });
    if (values.help) {
      console.log(usage(workloads));
      process.exit(0);
    }
    const only = values.only?.split(",") ?? workloads;
    const unknown = only.find((name) => !workloads.includes(name));
    if (unknown !== undefined) throw new Error(`There is no workload "${unknown}"`);
    const scale = Number(values.scale ?? (values.quick ? 0.1 : 1));
    if (!(scale > 0 && scale <= 1)) throw new Error("The scale must be above 0 and at most 1");
    return { only, scale, withCassandra: !values["no-cassandra"], output: values.output };
  } catch (error) {
    console.error(`${messageOf(error)}\n\n${usage(workloads)}`);
    process.exit(2);
  }
}
