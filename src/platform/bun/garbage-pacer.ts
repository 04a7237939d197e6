/**
 * Keeps one thread's garbage within an allowance. The collector sizes its generations by the heap, and counts the
 * engine's reserved address space as heap, so left to itself it would let garbage outgrow the memory budget.
 */
import { edenGC, fullGC } from "bun:jsc";

const checkIntervalMs = 10;
/** The runtime does not tell what has been allocated, so work stands in for it, at the rate of a flood of writes. */
const garbageBytesPerCpuMicrosecond = 250;

/** Gives the way to stop. */
export function paceGarbage(allowanceBytes: number): () => void {
  let cpuAtCollection = 0;
  let sizeAfterFullCollection = Infinity;
  const timer = setInterval(() => {
    if ((cpuMicroseconds() - cpuAtCollection) * garbageBytesPerCpuMicrosecond < allowanceBytes / 2) return;
    const size = edenGC();
    // What a request held during a collection of the young is freed only by a full one.
    const isFullDue = size - sizeAfterFullCollection > allowanceBytes / 2;
    sizeAfterFullCollection = isFullDue ? fullGC() : Math.min(size, sizeAfterFullCollection);
    cpuAtCollection = cpuMicroseconds();
  }, checkIntervalMs);
  timer.unref();
  return () => clearInterval(timer);
}

function cpuMicroseconds(): number {
  const { user, system } = process.threadCpuUsage();
  return user + system;
}
