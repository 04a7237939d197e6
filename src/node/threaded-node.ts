/** A node on the real machine: shard 0 on this thread, and a worker for each of the others. */
import { availableParallelism, totalmem } from "node:os";
import { dirname, join } from "node:path";
import { serveAdmin } from "../frontends/admin/server.ts";
import { createBunEnv } from "../platform/bun/bun-env.ts";
import { paceGarbage } from "../platform/bun/garbage-pacer.ts";
import { ShardThreads } from "../platform/bun/shard-threads.ts";
import type { Logger } from "../platform/logger.ts";
import { type Assignment, resolveConfiguration } from "./configuration/resolve.ts";
import { consoleLog } from "./console-log.ts";
import { garbageBytesFor } from "./memory-budget.ts";
import { type RunningNode, startNode } from "./node.ts";
import type { ShardAssignment } from "./shard.ts";

/** Defined by the bundler, which puts the program's files side by side. */
declare const isBundled: true | undefined;

export interface ThreadedNode extends RunningNode {
  readonly log: Logger;
  /** Rejects if a shard's thread dies. The node then cannot even stop, so the process has to end. */
  readonly crashed: Promise<never>;
}

export async function startThreadedNode(
  assignments: readonly Assignment[],
  signal?: AbortSignal,
): Promise<ThreadedNode> {
  const memoryBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const configuration = resolveConfiguration(assignments, { cores: availableParallelism(), memoryBytes });
  const { smp, memory, default_log_level } = configuration.settings;
  const files = programFiles();
  const { promise: crashed, reject } = Promise.withResolvers<never>();
  const otherShards = new ShardThreads<ShardAssignment>(files.worker, smp, (shard, reason) =>
    reject(new Error(`Shard ${shard} crashed: ${reason}`)),
  );
  const stopPacing = paceGarbage(garbageBytesFor(memory, smp));
  try {
    const log = consoleLog(0, default_log_level);
    const node = startNode(
      {
        env: createBunEnv(log),
        engineModule: new WebAssembly.Module(await Bun.file(files.engine).bytes()),
        otherShards,
        signal,
        serveAdmin: (endpoint, admin) => serveAdmin(endpoint, admin, log),
      },
      configuration,
    );
    const running = await Promise.race([node, crashed]);
    return { ...running, stop: () => running.stop().finally(stopPacing), log, crashed };
  } catch (error) {
    stopPacing();
    await otherShards.stop();
    throw error;
  }
}

function programFiles(): { worker: string; engine: string } {
  if (typeof isBundled === "undefined") {
    return {
      worker: join(import.meta.dir, "shard-worker.ts"),
      engine: join(import.meta.dir, "../../build/engine.wasm"),
    };
  }
  return { worker: join(dirname(Bun.main), "shard-worker.js"), engine: join(dirname(Bun.main), "engine.wasm") };
}
