/** A worker for the tests: it signs what it receives, and passes it to the next shard in the circle. */
import { joinShards } from "../../../src/platform/bun/shard-threads.ts";

const { shard, links, assignment } = await joinShards();
if (assignment === "throw") throw new Error("this shard is broken");
links.get(shard - 1).receive((bytes) => links.get((shard + 1) % (links.size + 1)).post(Uint8Array.of(...bytes, shard)));
