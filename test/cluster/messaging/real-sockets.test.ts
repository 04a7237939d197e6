import { expect, test } from "bun:test";
import { verbs } from "../../../src/cluster/messaging/verbs.ts";
import { createBunEnv } from "../../../src/platform/bun/bun-env.ts";
import { loadSystemCalls } from "../../../src/platform/bun/system-calls.ts";
import { networkedShard } from "../../support/networked-shards.ts";

function linkedPair() {
  const receivers = [];
  const end = (own, other) => ({
    post: (bytes) => setImmediate(() => receivers[other](bytes)),
    receive: (receiver) => receivers.splice(own, 1, receiver),
  });
  return [new Map([[1, end(0, 1)]]), new Map([[0, end(1, 0)]])];
}

test.each([
  ["handed over", loadSystemCalls()],
  ["forwarded", {}],
])("a real connection that is %s carries more than a socket takes at once", async (_, systemCalls) => {
  const complaints = [];
  const complain = (_component, message) => complaints.push(message);
  const env = createBunEnv({ error: complain, warn: complain, debug: complain }, systemCalls);
  const client = networkedShard(env, { host: "a", shard: 0 }, new Map());
  const server = linkedPair().map((links, shard) => networkedShard(env, { host: "b", shard }, links));
  const to = { host: "b", shard: 1 };
  try {
    const address = "127.0.0.1";
    client.internode.locate("b", { address, port: await server[0].internode.listen({ address, port: 0 }, address) });
    server[1].messaging.serve(verbs.read, (request, reply) => reply.succeed(request));
    const requests = [3, 20 << 20, 0, 70_000].map((size) => Buffer.alloc(size, `pattern ${size}`));
    const answers = await Promise.all(requests.map((bytes) => client.call(to, bytes)));
    expect(answers.map((answer, index) => answer.message ?? requests[index].equals(answer))).toEqual(
      Array(4).fill(true),
    );
    expect((await client.call({ host: "b", shard: 2 })).message).toEndWith("it has no shard 2");
    server[1].messaging.serve(verbs.write, () => server.map(({ internode }) => internode.stop()));
    expect((await client.call(to, requests[0], { verb: verbs.write })).message).toEndWith("the connection was closed");
    expect((await client.call(to)).message).toEndWith("cannot connect (ECONNREFUSED)");
    expect(complaints).toEqual(["A caller at 127.0.0.1 was turned away by this node: it has no shard 2"]);
  } finally {
    for (const { internode } of [client, ...server]) internode.stop();
  }
});
