/** Partitions of numbered rows, each with a blob of noise that follows from its number. */
import type { Endpoint } from "../../src/platform/env.ts";
import type { Connection } from "./connection.ts";
import { createKeyspace } from "./data-set.ts";
import { generate, inOrder, pipelined } from "./generator.ts";
import { forEachRow } from "./pages.ts";
import type { Operation } from "./pipeline.ts";

export const sliceRows = 10;

export class WideTable {
  readonly #server: Endpoint;
  readonly #connection: Connection;
  readonly #valueBytes: number;

  /** A value's length is a multiple of 4. */
  constructor(server: Endpoint, connection: Connection, valueBytes: number) {
    this.#server = server;
    this.#connection = connection;
    this.#valueBytes = valueBytes;
  }

  async create(): Promise<void> {
    await this.#connection.query(createKeyspace("bench"));
    await this.#connection.query("CREATE TABLE bench.wide (p int, c int, v blob, PRIMARY KEY (p, c))");
  }

  fill(partition: number, rowCount: number): Promise<unknown> {
    return this.#change(rowCount, {
      statement: `INSERT INTO bench.wide (p, c, v) VALUES (${partition}, ?, ?)`,
      valueLengths: [4, this.#valueBytes],
      bind: (frame, at, row) => {
        frame.setInt32(at + 4, row);
        for (let offset = 0; offset < this.#valueBytes; offset += 4)
          frame.setInt32(at + 12 + offset, noise(row, offset));
      },
    });
  }

  /** Deletes the first rows with a range tombstone each, as the consumer of a queue does. */
  consume(partition: number, rowCount: number): Promise<unknown> {
    return this.#change(rowCount, {
      statement: `DELETE FROM bench.wide WHERE p = ${partition} AND c >= ? AND c < ?`,
      valueLengths: [4, 4],
      bind(frame, at, row) {
        frame.setInt32(at + 4, row);
        frame.setInt32(at + 12, row + 1);
      },
    });
  }

  /** Pages through a partition, which must hold just these rows, and gives the milliseconds that it took. */
  async timePaging(partition: number, [first, end]: [number, number], order: "ASC" | "DESC"): Promise<number> {
    const beganMs = performance.now();
    const lastWord = this.#valueBytes - 4;
    let count = 0;
    await forEachRow(
      this.#connection,
      `SELECT c, v FROM bench.wide WHERE p = ${partition} ORDER BY c ${order}`,
      ([c, v]) => {
        const row = order === "ASC" ? first + count : end - 1 - count;
        if (c?.readInt32BE() !== row || v?.readInt32BE(lastWord) !== noise(row, lastWord))
          throw new Error(`Row ${row} is wrong`);
        count++;
      },
    );
    if (count !== end - first) throw new Error(`${count} rows came back, not ${end - first}`);
    return performance.now() - beganMs;
  }

  /** Reads `sliceRows` rows from the item on. */
  slice(partition: number): Operation {
    const rowBytes = 4 + this.#valueBytes;
    return {
      statement: `SELECT v FROM bench.wide WHERE p = ${partition} AND c >= ? LIMIT ${sliceRows}`,
      valueLengths: [4],
      bind: (frame, at, row) => frame.setInt32(at + 4, row),
      isRight: (body, at, length, row) =>
        length === 16 + sliceRows * rowBytes &&
        body.getInt32(at + 20) === noise(row, 0) &&
        body.getInt32(at + length - 4) === noise(row + sliceRows - 1, this.#valueBytes - 4),
    };
  }

  #change(count: number, operation: Omit<Operation, "isRight">): Promise<unknown> {
    const isRight = (_body: DataView, _at: number, length: number) => length === 4;
    return generate(this.#server, {
      operation: { ...operation, isRight },
      concurrency: pipelined,
      items: inOrder(count),
    });
  }
}

function noise(row: number, offset: number): number {
  const seed = Math.imul(Math.imul(row + 1, 0x9e3779b1) ^ offset, 0x85ebca6b);
  return Math.imul(seed ^ (seed >>> 15), 0xc2b2ae35);
}
