/** Reads a statement's rows page by page, and the node's own counters. */
import type { Connection } from "./connection.ts";
import { pageFrame } from "./frames.ts";

const pageRows = 5000;
const hasMorePages = 2;

/** The cells, none of which may be null, are valid during the call. */
export async function forEachRow(
  connection: Connection,
  statement: string,
  visit: (cells: Buffer[]) => void,
): Promise<void> {
  const id = await connection.prepare(statement);
  let pagingState: Buffer | undefined;
  do {
    const body = await connection.request(pageFrame(id, pageRows, pagingState));
    let at = 12;
    const nextBytes = (length = nextInt()): Buffer => {
      at += length;
      return body.subarray(at - length, at);
    };
    const nextInt = (): number => nextBytes(4).readInt32BE();
    const columns = { length: body.readInt32BE(8) };
    pagingState = body.readInt32BE(4) & hasMorePages ? nextBytes() : undefined;
    for (let rows = nextInt(); rows > 0; rows--) visit(Array.from(columns, () => nextBytes()));
  } while (pagingState);
}

/** An item of `system.runtime_info`. */
export async function runtimeFigure(connection: Connection, group: string, item: string): Promise<number> {
  const values: number[] = [];
  const statement = `SELECT value FROM system.runtime_info WHERE group = '${group}' AND item = '${item}'`;
  await forEachRow(connection, statement, (cells) => values.push(Number(String(cells[0]))));
  if (values[0] === undefined) throw new Error(`The node does not report ${group} ${item}`);
  return values[0];
}
