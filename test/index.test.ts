import { expect, test } from "bun:test";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client } from "cassandra-driver";
import { start } from "../src/index.ts";

test("an embedded node serves a driver, and stopping it frees its directory", async () => {
  const workdir = mkdtempSync(join(tmpdir(), "messina-"));
  const options = { workdir, smp: 2, native_transport_port: 0, api_port: 0, default_log_level: "warn" };
  try {
    for (const cluster_name of ["first", "second"]) {
      await using cleanUp = new AsyncDisposableStack();
      const { contactPoints, localDataCenter, apiUrl, stop } = await start({ ...options, cluster_name });
      cleanUp.defer(stop);
      const client = new Client({ contactPoints, localDataCenter });
      cleanUp.defer(() => client.shutdown());
      expect((await client.execute("SELECT cluster_name FROM system.local")).first().cluster_name).toBe(cluster_name);
      expect((await fetch(`${apiUrl}/health`)).status).toBe(200);
      await expect(start(options)).rejects.toThrow("in use by another node");
    }
  } finally {
    rmSync(workdir, { recursive: true });
  }
});

test("a wrong option is refused by name", async () => {
  await expect(start({ smp: 0 })).rejects.toThrow("Option smp must be a whole number");
});
