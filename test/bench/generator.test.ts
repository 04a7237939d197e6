/** The benchmark's figures mean something only if its generator notices wrong answers. */
import { expect, test } from "bun:test";
import { DataSet } from "../../bench/load/data-set.ts";
import { generate, inOrder } from "../../bench/load/generator.ts";

/** A server that keeps each row's values as they came, and lets `tamper` change the body of a read's answer. */
function serve(tamper) {
  const rows = new Map();
  const words = (...values) => Buffer.from(new Int32Array(values).buffer).swap32();
  const answer = (opcode, body) => {
    if (opcode !== 10) return Buffer.concat([words(4), Buffer.of(0, 0)]);
    const [key, values] = [body.toString("latin1", 11, 21), body.subarray(21)];
    if (values.length === 0) return tamper(Buffer.concat([words(2, 4, 5, 1), rows.get(key)]), rows);
    rows.set(key, values);
    return words(1);
  };
  const data = (socket, chunk) => {
    let bytes = Buffer.concat([socket.data ?? Buffer.of(), chunk]);
    while (bytes.length >= 9 && bytes.length >= 9 + bytes.readInt32BE(5)) {
      const end = 9 + bytes.readInt32BE(5);
      const body = answer(bytes[4], bytes.subarray(9, end));
      socket.write(Buffer.concat([Buffer.of(0x84, 0, bytes[2], bytes[3], 8), words(body.length), body]));
      bytes = bytes.subarray(end);
    }
    socket.data = bytes;
  };
  return Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data } });
}

async function writeThenRead(valueBytes, rowCount, tamper) {
  using listener = serve(tamper);
  const { write, read } = new DataSet("ks", valueBytes);
  const concurrency = { connections: 2, depth: 8 };
  const run = (operation) =>
    generate({ address: "127.0.0.1", port: listener.port }, { operation, concurrency, items: inOrder(rowCount) });
  await run(write);
  return await run(read).then(
    ({ operations }) => operations,
    (error) => error.message,
  );
}

test.each([34, 200])("rows of %d-byte values read back, and do not compress", async (valueBytes) => {
  const bodies = [];
  expect(await writeThenRead(valueBytes, 500, (body) => bodies[bodies.push(body) - 1])).toBe(500);
  expect(Bun.zstdCompressSync(Buffer.concat(bodies)).length).toBeGreaterThan(500 * 5 * valueBytes);
});

test("one wrong bit in any byte of a value or its length fails the run", async () => {
  for (let position = 8; position < 16 + 5 * (4 + 6); position++) {
    const flip = (body) => body.fill(body[position] ^ 1, position, position + 1);
    expect(await writeThenRead(6, 1, flip), `byte ${position}`).toStartWith("Wrong answer for item 0");
  }
});

test("another row's values fail the run", async () => {
  const firstRow = (body, rows) => Buffer.concat([body.subarray(0, 16), rows.get("0000000000")]);
  expect(await writeThenRead(34, 2, firstRow)).toStartWith("Wrong answer for item 1");
});
