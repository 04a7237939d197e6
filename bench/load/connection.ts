/** A client's connection. It sets things up one request at a time, and a pipeline may then take it over. */
import type { Endpoint } from "../../src/platform/env.ts";
import { errorIn, opcodes, prepareFrame, queryFrame, responseIn, startupFrame } from "./frames.ts";

export interface Receiver {
  data(chunk: Buffer): void;
  fail(error: Error): void;
}

export class Connection {
  receiver: Receiver | undefined;
  #socket: Bun.Socket | undefined;
  #unsent = Buffer.alloc(0);

  static async open({ address, port }: Endpoint): Promise<Connection> {
    const connection = new Connection();
    connection.#socket = await Bun.connect({
      hostname: address,
      port,
      socket: {
        data: (_, chunk) => connection.receiver?.data(chunk),
        drain: () => connection.#sendUnsent(),
        close: () => connection.receiver?.fail(new ConnectionClosed("The server closed the connection")),
        error: (_, error) => connection.receiver?.fail(error),
      },
    });
    connection.#socket.setNoDelay(true);
    await connection.request(startupFrame());
    return connection;
  }

  async query(statement: string): Promise<void> {
    await this.request(queryFrame(statement));
  }

  /** Gives the statement's id. */
  async prepare(statement: string): Promise<Buffer> {
    const body = await this.request(prepareFrame(statement));
    return body.subarray(6, 6 + body.readUInt16BE(4));
  }

  /** The bytes may be reused once this returns. */
  send(bytes: Buffer, length: number): void {
    const taken = this.#unsent.length > 0 ? 0 : this.#write(bytes, length);
    if (taken < length) this.#unsent = Buffer.concat([this.#unsent, bytes.subarray(taken, length)]);
  }

  [Symbol.dispose](): void {
    this.receiver = undefined;
    this.#socket?.end();
  }

  #sendUnsent(): void {
    if (this.#unsent.length > 0) this.#unsent = this.#unsent.subarray(this.#write(this.#unsent, this.#unsent.length));
  }

  #write(bytes: Buffer, length: number): number {
    return Math.max(0, (this.#socket as Bun.Socket).write(bytes, 0, length));
  }

  /** Gives the body of the answer. */
  request(frame: Buffer): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      let received = Buffer.alloc(0);
      const data = (chunk: Buffer) => {
        received = Buffer.concat([received, chunk]);
        const response = responseIn(received);
        if (response?.opcode === opcodes.error) reject(errorIn(response.body));
        else if (response) resolve(response.body);
      };
      this.receiver = { data, fail: reject };
      this.send(frame, frame.length);
    });
  }
}

export class ConnectionClosed extends Error {}
