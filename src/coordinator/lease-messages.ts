/** The messages by which a coordinator takes a partition's lease, and gives it back with what it decided to write. */
import { Procedure } from "../cluster/messaging/procedure.ts";
import { verbs } from "../cluster/messaging/verbs.ts";
import { type ByteSpan, spanOf, viewOf } from "../model/byte-span.ts";
import type { Mutation } from "../model/data/builders.ts";

export interface Lease {
  readonly partition: string;
  readonly timestamp: number;
}

/** Answers with the lease's timestamp, or with null if the turn came later than the caller would wait. */
export const lockPartition = new Procedure<{ partition: string; waitMs: number }, number | null>(verbs.lockPartition);

export function encodeUnlock(lease: Lease, mutation: Mutation | undefined): ByteSpan {
  const head = Buffer.alloc(12 + lease.partition.length);
  head.writeDoubleLE(lease.timestamp, 0);
  head.writeUInt32LE(lease.partition.length, 8);
  head.write(lease.partition, 12, "latin1");
  return spanOf(mutation ? Buffer.concat([head, viewOf(mutation)]) : head);
}

export function decodeUnlock(message: ByteSpan): { lease: Lease; mutation: Mutation | undefined } {
  const bytes = Buffer.from(message.bytes.buffer, message.bytes.byteOffset + message.start, message.length);
  const headBytes = 12 + bytes.readUInt32LE(8);
  return {
    lease: { timestamp: bytes.readDoubleLE(0), partition: bytes.toString("latin1", 12, headBytes) },
    mutation: headBytes < bytes.length ? spanOf(bytes.subarray(headBytes)) : undefined,
  };
}
