/** What the engine asks of TypeScript. The engine itself never does I/O. */

/** Throws, so it never returns. The reason is a `Fault`. */
export declare function fail(reason: i32): void;

/** The CRC-32 of the bytes. */
export declare function checksum(start: usize, length: usize): u32;

/** The address of a stored block whose checksum holds, valid until the next call; 0 if it must be waited for. */
export declare function loadBlock(file: u32, offset: f64, length: usize): usize;

/** With the compressor of the file being written. Gives the length, or 0 if the output would not fit. */
export declare function compress(source: usize, length: usize, target: usize, capacity: usize): usize;

/** With the file's compressor. False unless it gives exactly `targetLength` bytes. */
export declare function decompress(file: u32, source: usize, length: usize, target: usize, targetLength: usize): bool;

/** Tells of a partition, row or cell of the file being written that passes its threshold. The kind is a `Large`. */
export declare function reportLarge(
  kind: i32,
  key: usize,
  keyLength: usize,
  column: usize,
  size: f64,
  count: f64,
): void;
