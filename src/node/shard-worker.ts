/** The entry of every thread after the first. It loads neither the option table nor the HTTP frontends. */
import { createBunEnv } from "../platform/bun/bun-env.ts";
import { paceGarbage } from "../platform/bun/garbage-pacer.ts";
import { joinShards } from "../platform/bun/shard-threads.ts";
import { consoleLog } from "./console-log.ts";
import { garbageBytesFor } from "./memory-budget.ts";
import { Shard, type ShardAssignment } from "./shard.ts";

// Bytecode bundles cannot have a top-level await.
void joinShards<ShardAssignment>().then(({ shard, links, assignment }) => {
  const { default_log_level, memory, smp } = assignment.plan.configuration.settings;
  const log = consoleLog(shard, default_log_level);
  paceGarbage(garbageBytesFor(memory, smp));
  return new Shard(createBunEnv(log), shard, links, assignment);
});
