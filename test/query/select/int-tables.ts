/** Nodes for tests of SELECT, and the pages of results whose columns are all integers. */

import type { Options } from "../../../src/index.ts";
import { decodeInteger } from "../../../src/model/types/scalars.ts";
import type { Parameters } from "../../support/raw-protocol/requests.ts";
import { SimulatedNode } from "../../support/simulated-node.ts";

export type IntRow = (number | null)[];

export async function startNode(options: Options = {}) {
  const node = await SimulatedNode.start({ options });
  await node.query(
    "CREATE KEYSPACE ks WITH replication = {'class': 'NetworkTopologyStrategy', 'replication_factor': 1}",
  );
  await node.query("USE ks");
  return node;
}

export async function writeAll(node: SimulatedNode, statements: string[]) {
  for (let at = 0; at < statements.length; at += 100) {
    await node.query(`BEGIN UNLOGGED BATCH ${statements.slice(at, at + 100).join(";")} APPLY BATCH`);
  }
}

export async function rawPagesOf(node: SimulatedNode, text: string, parameters: Parameters = {}) {
  const pages = [await node.query(text, parameters)];
  for (let { pagingState } = pages[0]; pagingState; { pagingState } = pages.at(-1)) {
    pages.push(await node.query(text, { ...parameters, pagingState }));
  }
  return pages;
}

export async function pagesOf(node: SimulatedNode, text: string, pageSize?: number): Promise<IntRow[][]> {
  const pages = await rawPagesOf(node, text, { pageSize });
  return pages.map(({ rows }) => rows.map((row) => row.map((value) => value && Number(decodeInteger(value)))));
}

export const upTo = (length: number) => Array.from({ length }, (_, index) => index);
