import { expect, spyOn, test } from "bun:test";
import { consoleLog } from "../../src/node/console-log.ts";
import { claimNativePorts } from "../../src/node/ports.ts";
import { createBunEnv } from "../../src/platform/bun/bun-env.ts";

const address = "127.0.0.1";
const log = consoleLog(0, "error");
const claim = (network, native_transport_port, native_shard_aware_transport_port) =>
  claimNativePorts(network, address, { native_transport_port, native_shard_aware_transport_port });

test.each([
  ["with system calls", undefined],
  ["without system calls", {}],
])("a port that another node shares is refused %s", async (_, systemCalls) => {
  const { network } = createBunEnv(log, systemCalls);
  const { port, shardAwarePort } = await claim(network, 0, 0);
  expect(port).not.toBe(shardAwarePort);
  const other = await network.listen({ address, port }, { shared: true }, () => undefined);
  await expect(claim(network, port, 0).finally(other.close)).rejects.toThrow(
    "(native_transport_port): the port is in use",
  );
  expect(await claim(network, port, shardAwarePort)).toEqual({ port, shardAwarePort });
  await expect(claim(network, port, port)).rejects.toThrow("must differ");
});

test.if(process.platform === "linux")("claiming a port does not open it to the clients that wait for it", async () => {
  const { network } = createBunEnv(log);
  const ports = await claim(network, 0, 0);
  const listen = spyOn(network, "listen");
  expect(await claim(network, ports.port, ports.shardAwarePort)).toEqual(ports);
  expect(listen).not.toHaveBeenCalled();
});
