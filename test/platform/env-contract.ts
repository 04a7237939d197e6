/** What every `Env` must do. The real one and the simulated one pass the same tests, which keeps them alike. */
import { expect, test } from "bun:test";
import { readWholeFile, replaceFile } from "../../src/platform/durable-file.ts";
import { nextTurn, sleep } from "../../src/platform/waits.ts";

const address = "127.0.0.1";
const bytesOf = (text) => new TextEncoder().encode(text);
const textOf = (bytes) => new TextDecoder().decode(bytes);
const codeOf = (promise) => promise.then(String, (error) => error.code);

/** A connection's end that keeps what it hears. */
function recorder() {
  const closing = Promise.withResolvers();
  const end = { chunks: [], closed: closing.promise, socket: undefined, onDrain() {}, onData() {} };
  end.accept = (socket) => {
    end.socket = socket;
    const data = (chunk) => {
      end.chunks.push(chunk);
      end.onData();
    };
    return { data, drain: () => end.onDrain(), closed: closing.resolve };
  };
  return end;
}

/** Writes as fast as the socket takes it, then closes. Gives the number of short writes. */
function sendAll(end, bytes) {
  return new Promise((resolve) => {
    let sent = 0;
    let shortWrites = 0;
    end.onDrain = () => {
      if (sent === bytes.length) return;
      sent += end.socket.write(bytes, sent, bytes.length - sent);
      if (sent < bytes.length) return void shortWrites++;
      end.socket.close();
      resolve(shortWrites);
    };
    end.onDrain();
  });
}

/** `within(body)` runs `body(env, directory)` on a fresh environment with an empty directory. */
export function testEnvContract(within, { canDetach = true, socketOverflowBytes }) {
  const check = (name, body) => test(name, () => within(body));

  check("timers fire in order unless cancelled", async ({ clock }) => {
    const fired = [];
    const began = clock.monotonicMs();
    clock.after(4, () => fired.push("late"));
    clock.after(1, () => fired.push("cancelled")).cancel();
    clock.defer(() => fired.push("deferred"));
    expect(fired).toEqual([]);
    await nextTurn(clock);
    await sleep(clock, 6);
    expect(fired.toSorted()).toEqual(["deferred", "late"]);
    expect(clock.monotonicMs()).toBeGreaterThan(began);
  });

  check("random bytes fill a target of any size", async ({ random }) => {
    const bytes = new Uint8Array(70_000);
    random.fill(bytes);
    expect(new Set(bytes.subarray(66_000)).size).toBeGreaterThan(200);
  });

  check("a file reads back what was written, with zeros in the gaps", async ({ disk }, directory) => {
    const file = await disk.open(`${directory}/file`, "create");
    await file.write(bytesOf("abc"), 0);
    file.writeNow(bytesOf("..xyz.."), 2, 3, 5);
    await file.sync();
    const target = new Uint8Array(10);
    expect([await file.size(), await file.read(target, 1)]).toEqual([8, 7]);
    expect(textOf(target)).toBe("bc\0\0xyz\0\0\0");
    const cached = bytesOf("-----");
    expect(file.readCached(cached.subarray(1), 1, 2, 6)).toBe(true);
    expect(textOf(cached)).toBe("--yz-");
    expect(file.readCached(cached, 0, 5, 6)).toBe(false);
    expect(() => file.readCached(cached, 4, 2, 0)).toThrow(RangeError);
    await file.close();
  });

  check("create empties a file, and the other modes need one", async ({ disk }, directory) => {
    const path = `${directory}/file`;
    expect([await codeOf(disk.open(path, "read")), await codeOf(disk.open(path, "update"))]).toEqual([
      "ENOENT",
      "ENOENT",
    ]);
    expect(await readWholeFile(disk, path)).toBeUndefined();
    await replaceFile(disk, path, bytesOf("old"));
    await replaceFile(disk, path, bytesOf("newer"));
    expect(textOf(await readWholeFile(disk, path))).toBe("newer");
    await (await disk.open(path, "create")).close();
    expect(await readWholeFile(disk, path)).toHaveLength(0);
  });

  check("directories are made, listed and removed whole", async ({ disk }, directory) => {
    await disk.makeDirectory(`${directory}/b/c/d`);
    await disk.makeDirectory(`${directory}/a`);
    await disk.makeDirectory(`${directory}/a`);
    expect(await disk.list(directory)).toEqual(["a", "b"]);
    await disk.remove(`${directory}/b`);
    await disk.remove(`${directory}/missing/too`);
    expect([await disk.list(directory), await disk.list(`${directory}/b`)]).toEqual([["a"], []]);
  });

  check("a lock has one holder at a time", async ({ disk }, directory) => {
    const lock = await disk.lock(`${directory}/lock`);
    expect(await disk.lock(`${directory}/lock`)).toBeUndefined();
    await lock.release();
    await (await disk.lock(`${directory}/lock`)).release();
  });

  check("a port is shared only if every listener agrees", async ({ network }) => {
    const listen = (port, shared) => network.listen({ address, port }, { shared }, recorder().accept);
    const first = await listen(0, true);
    const second = await listen(first.port, true);
    expect(await codeOf(listen(first.port, false))).toBe("EADDRINUSE");
    first.close();
    second.close();
    const exclusive = await listen(0, false);
    expect(await codeOf(listen(exclusive.port, true))).toBe("EADDRINUSE");
    exclusive.close();
    expect(await codeOf(network.connect({ address, port: exclusive.port }, recorder().accept))).toBe("ECONNREFUSED");
    expect([await network.resolve("localhost"), await network.resolve("::1")]).toEqual([address, "::1"]);
  });

  check("a paused reader holds the writer back, and no byte is lost", async ({ network, clock, random }) => {
    const [server, client] = [recorder(), recorder()];
    const listener = await network.listen({ address, port: 0 }, { shared: false }, server.accept);
    await network.connect({ address, port: listener.port }, client.accept);
    while (!server.socket) await sleep(clock, 1);
    server.socket.pause();
    const bytes = new Uint8Array(socketOverflowBytes);
    random.fill(bytes);
    const sending = sendAll(client, bytes);
    await sleep(clock, 5);
    expect(server.chunks).toEqual([]);
    server.socket.resume();
    expect(await sending).toBeGreaterThan(0);
    await Promise.all([server.closed, client.closed]);
    listener.close();
    expect(Buffer.concat(server.chunks).equals(bytes)).toBe(true);
    expect(client.socket.write(bytes, 0, 1)).toBe(0);
  });

  check("a socket closed by its acceptor is reported closed", async ({ network }) => {
    const [server, client] = [recorder(), recorder()];
    const listener = await network.listen({ address, port: 0 }, { shared: false }, (socket) => {
      socket.close();
      return server.accept(socket);
    });
    await network.connect({ address, port: listener.port }, client.accept);
    await Promise.all([server.closed, client.closed]);
    listener.close();
    expect(client.chunks).toEqual([]);
  });

  if (!canDetach) return;
  check("a detached connection goes on where it is adopted", async ({ network, clock }) => {
    const [first, second, client] = [recorder(), recorder(), recorder()];
    const detached = Promise.withResolvers();
    const listener = await network.listen({ address, port: 0 }, { shared: false }, (socket) => {
      detached.resolve(socket.detach());
      return first.accept(socket);
    });
    await network.connect({ address, port: listener.port }, client.accept);
    while (client.socket.write(bytesOf("?"), 0, 1) === 0) await sleep(clock, 1);
    const answer = new Uint8Array(socketOverflowBytes).fill(7);
    second.onData = () => sendAll(second, answer);
    await network.adopt(await detached.promise, second.accept);
    await client.closed;
    listener.close();
    expect([first.chunks, second.chunks.map(textOf)]).toEqual([[], ["?"]]);
    expect(Buffer.concat(client.chunks).equals(answer)).toBe(true);
    expect(second.socket.remote).toEqual(first.socket.remote);
  });
}
