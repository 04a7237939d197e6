/** The entry of every thread after the first. It loads neither the option table nor the HTTP frontends. */
import { createBunEnv } from "../platform/bun/bun-env.ts";
import { joinShards } from "../platform/bun/shard-threads.ts";
import { consoleLog } from "./console-log.ts";
import { Shard, type ShardAssignment } from "./shard.ts";

// Bytecode bundles cannot have a top-level await.
void joinShards<ShardAssignment>().then(({ shard, links, assignment }) => {
  const log = consoleLog(shard, assignment.plan.configuration.settings.default_log_level);
  return new Shard(createBunEnv(log), shard, links, assignment);
});
