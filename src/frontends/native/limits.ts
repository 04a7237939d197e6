/** The bounds on what clients can make one shard hold. */

const mebibyte = 1024 * 1024;

export interface NativeLimits {
  /** Of a request's body, before and after decompression. */
  readonly maxFrameBytes: number;
  /** At any of the next four, a connection that has a request in flight is not read until one is answered. */
  readonly maxRequestsPerConnection: number;
  readonly maxRequestBytesPerConnection: number;
  readonly maxRequestsPerShard: number;
  readonly maxRequestBytesPerShard: number;
  /** Smaller frames are always received. */
  readonly largeFrameBytes: number;
  /** A large frame is skipped and answered Overloaded once requests, whole and partial, hold this much. */
  readonly maxReceivedBytesPerShard: number;
  /** A connection with more than this waiting to be sent is not read. */
  readonly maxUnsentBytesPerConnection: number;
  /** Past this, such a connection is answered Overloaded in place of rows, and closed in place of an event. */
  readonly maxUnsentBytesPerShard: number;
  /** How long a stopping server waits for answers to be made and taken. */
  readonly drainTimeoutMs: number;
}

export const defaultLimits: NativeLimits = {
  maxFrameBytes: 16 * mebibyte,
  maxRequestsPerConnection: 2048,
  maxRequestBytesPerConnection: 8 * mebibyte,
  maxRequestsPerShard: 16_384,
  maxRequestBytesPerShard: 32 * mebibyte,
  largeFrameBytes: mebibyte / 4,
  maxReceivedBytesPerShard: 96 * mebibyte,
  maxUnsentBytesPerConnection: mebibyte,
  maxUnsentBytesPerShard: 64 * mebibyte,
  drainTimeoutMs: 5000,
};
