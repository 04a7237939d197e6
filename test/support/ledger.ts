/** A table of numbered rows, for tests that only need to know which writes a node still has. */
import { int } from "./raw-protocol/notation.ts";

/** One keyspace for each way of placing tablets. */
export const ledgerTables = ["balanced.ledger", "ring.ledger"];

export const ledgerSchema = [
  "CREATE KEYSPACE balanced WITH replication = {'class': 'NetworkTopologyStrategy', 'replication_factor': 1}",
  "CREATE KEYSPACE ring WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}",
  ...ledgerTables.map((table) => `CREATE TABLE ${table} (id int PRIMARY KEY, entry text)`),
];

export const entryOf = (id: number) => `entry ${id} `.repeat(1 + (id % 20));

interface Queryable {
  query(text: string, parameters?: object): Promise<{ kind: string; rows?: Uint8Array[][] }>;
}

export async function writeLedger(node: Queryable, firstId: number, count: number): Promise<void> {
  for (let id = firstId; id < firstId + count; id++) {
    const values = [int(id), Buffer.from(entryOf(id))];
    for (const table of ledgerTables) await node.query(`INSERT INTO ${table} (id, entry) VALUES (?, ?)`, { values });
  }
}

/** For each table, the ids whose entries are intact, in order. */
export async function readLedger(node: Queryable): Promise<number[][]> {
  const ids: number[][] = [];
  for (const table of ledgerTables) {
    const { rows } = await node.query(`SELECT id, entry FROM ${table}`);
    const entries = rows.map(([id, entry]) => [Buffer.from(id).readInt32BE(), Buffer.from(entry).toString()] as const);
    const intact = entries.flatMap(([id, entry]) => (entry === entryOf(id) ? [id] : []));
    ids.push(intact.sort((left, right) => left - right));
  }
  return ids;
}

/** What `readLedger` gives after writing the first `count` ids. */
export function ledgerOf(count: number): number[][] {
  return ledgerTables.map(() => Array.from({ length: count }, (_, id) => id));
}
