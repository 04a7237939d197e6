/** A simulated node with the keyspace `ks`, as an operator sees it: through CQL, the REST API and its files. */
import { createAdminApp } from "../../src/frontends/admin/app.ts";
import { readWholeFile, replaceFile } from "../../src/platform/durable-file.ts";
import { tableDirectoryOf } from "../../src/storage/tablet/directories.ts";
import { SimulatedNode } from "./simulated-node.ts";

export type OperatedNode = Awaited<ReturnType<typeof startOperatedNode>>;

export async function startOperatedNode(options = {}, seed = 1) {
  const node = await SimulatedNode.start({ options, seed });
  await node.query(
    "CREATE KEYSPACE ks WITH replication = {'class': 'NetworkTopologyStrategy', 'replication_factor': 1} AND tablets = {'initial': 2}",
  );
  const disk = () => node.machine.env.disk;
  const context = () => node.shards[0].parts.context;
  const request = async (method, path) =>
    createAdminApp(node.running.admin, node.machine.env.log).request(path, { method });
  return {
    node,
    request,
    /** The answer's JSON, or an error with its status and message. */
    async rest(method, path) {
      const response = await node.run(request(method, path));
      const body = await response.text();
      if (!response.ok) throw new Error(`${response.status} ${JSON.parse(body).message}`);
      return body ? JSON.parse(body) : undefined;
    },
    async execute(...statements) {
      for (const statement of statements) await node.query(statement);
    },
    /** Takes what follows SELECT, and gives all pages as objects. */
    async select(text, pageSize = 5000) {
      const found = [];
      let pagingState: Uint8Array | undefined;
      do {
        const page = await node.query(`SELECT JSON ${text}`, { pageSize, pagingState });
        found.push(...page.rows.map(([json]) => JSON.parse(Buffer.from(json).toString())));
        pagingState = page.pagingState;
      } while (pagingState);
      return found;
    },
    directoryOf(name, keyspace = "ks") {
      const table = context().metadata.current.keyspaces.get(keyspace).tables.get(name);
      return tableDirectoryOf(node.running.plan.configuration.settings.data_file_directories[0], table);
    },
    async tableFiles() {
      const files = await node.run(context().maintenance.onEveryShard("listFiles", undefined));
      return files.flat().sort((left, right) => left.path.localeCompare(right.path));
    },
    list: (path) => node.run(disk().list(path)),
    read: async (path) => Buffer.from(await node.run(readWholeFile(disk(), path))),
    remove: (path) => node.run(disk().remove(path)),
    async write(path, bytes) {
      await node.run(disk().makeDirectory(path.slice(0, path.lastIndexOf("/"))));
      await node.run(replaceFile(disk(), path, bytes));
    },
    /** In place, so every link shows it. A negative offset counts from the end. */
    async flipBit(path, offset) {
      const bytes = await this.read(path);
      const file = await node.run(disk().open(path, "update"));
      await node.run(file.write(Uint8Array.of(bytes.at(offset) ^ 1), offset < 0 ? bytes.length + offset : offset));
      await node.run(file.sync());
      await node.run(file.close());
    },
  };
}
