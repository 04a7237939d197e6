/** The few calls into the C library that Bun does not offer. Each may be missing, and its user has a portable path. */
import { dlopen, type FFIFunction, FFIType, type Pointer, ptr, read } from "bun:ffi";

export type CachedRead = "done" | "would-wait" | "unsupported";

export interface SystemCalls {
  /** Reads exactly `length` bytes if they are all in the page cache. */
  readCached?(descriptor: number, target: Uint8Array, start: number, length: number, position: number): CachedRead;
  /** Whether the exclusive lock was taken; undefined if the file system has no locks. */
  tryLock?(descriptor: number): boolean | undefined;
  /** A second descriptor for the same connection; negative on failure. */
  duplicate?(descriptor: number): number;
  adviseHugePages?(memory: Uint8Array): void;
  /** Whether a socket could be bound exclusively. It never listens. */
  canBind?(address: string, port: number): boolean;
}

export function loadSystemCalls(): SystemCalls {
  if (process.platform === "linux") return { ...posixCalls(linux), ...linuxCalls(), canBind, adviseHugePages };
  return process.platform === "darwin" ? posixCalls(darwin) : {};
}

interface CLibrary {
  readonly path: string;
  readonly errnoFunction: string;
  /** The value of `EWOULDBLOCK`. */
  readonly wouldBlock: number;
}

// musl answers to this name too.
const linux: CLibrary = { path: "libc.so.6", errnoFunction: "__errno_location", wouldBlock: 11 };
const darwin: CLibrary = { path: "libSystem.B.dylib", errnoFunction: "__error", wouldBlock: 35 };

const exclusiveWithoutWaiting = 2 | 4; // LOCK_EX | LOCK_NB
const onlyIfCached = 8; // RWF_NOWAIT

function posixCalls(library: CLibrary): SystemCalls {
  const lastError = errnoReader(library);
  const calls = bind(library, {
    flock: { args: ["i32", "i32"], returns: "i32" },
    dup: { args: ["i32"], returns: "i32" },
  });
  if (!calls || !lastError) return {};
  return {
    tryLock(descriptor) {
      if (calls.flock(descriptor, exclusiveWithoutWaiting) === 0) return true;
      return lastError() === library.wouldBlock ? false : undefined;
    },
    duplicate: (descriptor) => calls.dup(descriptor),
  };
}

function linuxCalls(): SystemCalls {
  const lastError = errnoReader(linux);
  const calls = bind(linux, { preadv2: { args: ["i32", "ptr", "i32", FFIType.i64_fast, "i32"], returns: "i32" } });
  if (!calls || !lastError) return {};
  const { preadv2 } = calls;
  // A `struct iovec`, an address and a length, in little-endian halves so that filling it needs no `BigInt`.
  const vector = new Uint32Array(4);
  return {
    readCached(descriptor, target, start, length, position) {
      const address = ptr(target) + start;
      vector[0] = address;
      vector[1] = address / 2 ** 32;
      vector[2] = length;
      const count = preadv2(descriptor, vector, 1, position, onlyIfCached);
      if (count === length) return "done";
      return count >= 0 || lastError() === linux.wouldBlock ? "would-wait" : "unsupported";
    },
  };
}

const useHugePages = 14; // MADV_HUGEPAGE

function adviseHugePages(memory: Uint8Array): void {
  const calls = bind(linux, { madvise: { args: ["ptr", "usize", "i32"], returns: "i32" } });
  calls?.madvise(memory, memory.length, useHugePages);
}

const addressFamilies = { v4: { number: 2, addressOffset: 4 }, v6: { number: 10, addressOffset: 8 } };
const streamSocket = 1; // SOCK_STREAM
/** Connections that linger from the last run must not count as holding the port. */
const reuseAddress = [1, 2] as const; // SOL_SOCKET, SO_REUSEADDR

function canBind(address: string, port: number): boolean {
  const calls = bind(linux, {
    inet_pton: { args: ["i32", "ptr", "ptr"], returns: "i32" },
    socket: { args: ["i32", "i32", "i32"], returns: "i32" },
    setsockopt: { args: ["i32", "i32", "i32", "ptr", "u32"], returns: "i32" },
    bind: { args: ["i32", "ptr", "u32"], returns: "i32" },
    close: { args: ["i32"], returns: "i32" },
  });
  const family = address.includes(":") ? addressFamilies.v6 : addressFamilies.v4;
  // A `struct sockaddr_in6`, or a `struct sockaddr_in` with room to spare.
  const name = Buffer.alloc(28);
  name.writeUInt16LE(family.number, 0);
  name.writeUInt16BE(port, 2);
  if (calls?.inet_pton(family.number, Buffer.from(`${address}\0`), name.subarray(family.addressOffset)) !== 1)
    return false;
  const descriptor = calls.socket(family.number, streamSocket, 0);
  calls.setsockopt(descriptor, ...reuseAddress, Int32Array.of(1), Int32Array.BYTES_PER_ELEMENT);
  const bound = calls.bind(descriptor, name, name.length) === 0;
  calls.close(descriptor);
  return bound;
}

/** Every thread has its own `errno`, at an address that stays the same. */
function errnoReader(library: CLibrary): (() => number) | undefined {
  const locate = bind(library, { [library.errnoFunction]: { args: [], returns: "ptr" } })?.[library.errnoFunction];
  const address = locate?.() as Pointer | undefined;
  return address === undefined ? undefined : () => read.i32(address);
}

function bind<const Functions extends Record<string, FFIFunction>>(library: CLibrary, functions: Functions) {
  try {
    return dlopen(library.path, functions).symbols;
  } catch {
    return undefined;
  }
}
