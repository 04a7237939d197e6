/** A whole simulated node with a table whose row `n` has a value made from `n`, reached through CQL. */
import { expect } from "bun:test";
import { SimulatedNode } from "../simulated-node.ts";

const textOf = (number) => Bun.SHA512.hash(String(number), "hex");

export async function nodeWithTable(options = {}) {
  const node = await SimulatedNode.start({ options: { smp: 1, ...options } });
  await node.query(
    "CREATE KEYSPACE ks WITH replication = {'class': 'NetworkTopologyStrategy', 'replication_factor': 1}",
  );
  await node.query("CREATE TABLE ks.t (p int, c int, v text, padding text, PRIMARY KEY (p, c))");
  return node;
}

export function insert(node, number, { partition = number % 7, paddingBytes = 0 } = {}) {
  const values = `${partition}, ${number}, '${textOf(number)}', '${"x".repeat(paddingBytes)}'`;
  return node.query(`INSERT INTO ks.t (p, c, v, padding) VALUES (${values})`);
}

/** The numbers of the rows, ascending, after checking each one's value. */
export async function selectNumbers(node, where = "") {
  const { rows } = await node.query(`SELECT c, v FROM ks.t ${where}`);
  const numbers = rows.map(([number]) => Buffer.from(number).readInt32BE());
  expect(rows.map(([, value]) => Buffer.from(value).toString())).toEqual(numbers.map(textOf));
  return numbers.sort((left, right) => left - right);
}
