/** What Linux tells about a process, and where it lets it run. */
import { readFileSync } from "node:fs";

/** The unit of the times in `/proc`. */
const ticksPerSecond = 100;

export function cpuSeconds(pid: number): number {
  // The fields are counted from after the command's name, which may hold spaces.
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8")
    .replace(/^.*\) /s, "")
    .split(" ");
  return (Number(fields[11]) + Number(fields[12])) / ticksPerSecond;
}

export function residentMegabytes(pid: number, when: "now" | "peak"): number {
  return Number.parseInt(statusOf(pid, when === "now" ? "VmRSS" : "VmHWM"), 10) / 1024;
}

/** Puts every thread of the server on one core and this process on another, until the result is disposed of. */
export function pinApart(serverPid: number): Disposable {
  const allowed = statusOf(process.pid, "Cpus_allowed_list");
  // The first and the last may be two threads of one core, which the first two rarely are.
  const [first, second] = allowed.split(",").flatMap((range) => {
    const [low, high] = range.split("-").map(Number) as [number, number?];
    return high === undefined ? [low] : [low, low + 1];
  });
  if (second === undefined) throw new Error("The benchmark needs two cores");
  pin(serverPid, String(first));
  pin(process.pid, String(second));
  return { [Symbol.dispose]: () => pin(process.pid, allowed) };
}

function pin(pid: number, cores: string): void {
  // It fails if one of the threads ends meanwhile.
  for (let attempt = 1; ; attempt++) {
    const { success, stderr } = Bun.spawnSync(["taskset", "--all-tasks", "--cpu-list", "--pid", cores, String(pid)]);
    if (success) return;
    if (attempt === 3) throw new Error(`Cannot pin process ${pid}: ${stderr}`);
  }
}

function statusOf(pid: number, field: string): string {
  const value = new RegExp(`^${field}:\\s*(.*)$`, "m").exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1];
  if (value === undefined) throw new Error(`Process ${pid} has no ${field}`);
  return value;
}
