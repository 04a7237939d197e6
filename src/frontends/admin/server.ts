/** The REST API's listener. The routes load at the first request, so a node that is never asked never pays for them. */
import type { Endpoint } from "../../platform/env.ts";
import type { Logger } from "../../platform/logger.ts";
import type { AdminNode } from "./admin-node.ts";

const maxBodyBytes = 64 * 1024;

export interface AdminServer {
  readonly port: number;
  /** Also drops the requests in flight. */
  close(): Promise<void>;
}

export function serveAdmin({ address, port }: Endpoint, node: AdminNode, log: Logger): AdminServer {
  const load = async () => (await import("./app.ts")).createAdminApp(node, log);
  let app: ReturnType<typeof load> | undefined;
  const server = Bun.serve({
    hostname: address,
    port,
    development: false,
    // Outside development Bun would share the port, and a second node would take half the requests.
    reusePort: false,
    maxRequestBodySize: maxBodyBytes,
    async fetch(request) {
      // A compaction answers when it is done, however long the connection is quiet meanwhile.
      server.timeout(request, 0);
      app ??= load();
      return (await app).fetch(request);
    },
  });
  return { port: server.port as number, close: () => server.stop(true) };
}
