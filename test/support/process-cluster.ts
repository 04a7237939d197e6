/** Real nodes on consecutive loopback addresses and the usual ports, since drivers use one port for all nodes. */
import { NodeProcess } from "./node-process.ts";

/** A /24 of this process's own, so that test runs side by side do not meet. */
export const loopbackNetwork = `127.${100 + ((process.pid >> 8) % 100)}.${process.pid % 256}`;

export async function startProcesses(count: number, cleanUp: AsyncDisposableStack): Promise<NodeProcess[]> {
  const addresses = Array.from({ length: count }, (_, index) => `${loopbackNetwork}.${index + 1}`);
  const common = { seeds: addresses.join(), smp: 1, native_transport_port: 9042 };
  const starts = addresses.map(async (listen_address) =>
    cleanUp.use(await NodeProcess.start({ ...common, listen_address })),
  );
  return Promise.all(starts);
}
