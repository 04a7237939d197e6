/** A shard's log on standard error, in the layout of ScyllaDB's. */
import { writeSync } from "node:fs";
import type { Logger, LogLevel } from "../platform/logger.ts";

const bySeverity: readonly LogLevel[] = ["error", "warn", "info", "debug"];
const standardError = 2;

export function consoleLog(shard: number, leastSevere: LogLevel): Logger {
  const at = (level: LogLevel): Logger[LogLevel] => {
    if (bySeverity.indexOf(level) > bySeverity.indexOf(leastSevere)) return () => {};
    return (component, message) => {
      const prefix = `${level.toUpperCase().padEnd(5)} ${new Date().toISOString()} [shard ${shard}] ${component}`;
      // Further lines are indented, so that a client's text cannot pass for an event.
      writeLine(`${prefix} - ${message.replace(/\r\n?|\n/g, "\n    ")}`);
    };
  };
  return { error: at("error"), warn: at("warn"), info: at("info"), debug: at("debug") };
}

/** One system call, so that the lines of different shards never mix. */
function writeLine(line: string): void {
  try {
    writeSync(standardError, `${line}\n`);
  } catch {
    // A log that nobody reads any more is no reason to stop serving.
  }
}
