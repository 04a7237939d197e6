/** What the engine asks of TypeScript. The engine itself never does I/O. */

/** Throws, so it never returns. The reason is a `Fault`. */
export declare function fail(reason: i32): void;

/** The CRC-32 of the bytes. */
export declare function checksum(start: usize, length: usize): u32;

/** The address of a stored block whose checksum holds, valid until the next call; 0 if it must be waited for. */
export declare function loadBlock(file: u32, offset: f64, length: usize): usize;
