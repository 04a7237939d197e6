/** What frontends ask of the cluster's data. The coordinator finds the replicas and applies the consistency level. */
import type { Tablet } from "../model/cluster/tablet-map.ts";
import type { Completion } from "../model/completion.ts";
import type { Consistency } from "../model/consistency.ts";
import type { Mutation, Timestamp } from "../model/data/builders.ts";
import type { Page, ReadCommand } from "../model/data/read.ts";
import type { Column, Table } from "../model/schema/table.ts";

/** The terms on which one request reads or writes. */
export interface Access {
  readonly consistency: Consistency;
  readonly serialConsistency: Consistency;
  /** Overrides the node's read and write timeouts. */
  timeoutMs: number | undefined;
  /** Set by the coordinator when a request for one partition of a tablet keyspace came to a shard without it. */
  misroutedTo: Tablet | undefined;
}

export interface CounterIncrement {
  /** Ignored for a static column. */
  readonly clusteringKey: readonly Uint8Array[];
  readonly column: Column;
  readonly delta: bigint;
}

/**
 * Turns what a conditional statement found into the mutations of that same partition that it makes, or none. They
 * must carry the given timestamp and own their bytes. It may be called again, and only the last call counts.
 */
export type Decision = (current: Page, timestamp: Timestamp) => readonly Mutation[];

/** Mutations and commands may be the builders' own views: what must outlive a call is copied. */
export interface Coordinator {
  /** Completes once the write is as durable as `commitlog_sync` promises. */
  write(mutation: Mutation, access: Access, done: Completion<void>): void;
  /** The mutations of each partition are applied together. They must own their bytes. */
  writeBatch(mutations: readonly Mutation[], logged: boolean, access: Access): Promise<void>;
  /**
   * Reads one page, across as many tablets as it takes. The page is valid only while it is delivered, which is before
   * this returns if this shard holds the data in memory. Do not start another read from inside the completion.
   */
  read(command: ReadCommand, access: Access, done: Completion<Page>): void;
  /** Reads one partition and writes to it, with no other such step on that partition in between. */
  compareAndSet(command: ReadCommand, access: Access, decide: Decision): Promise<void>;
  addToCounters(
    table: Table,
    partitionKey: readonly Uint8Array[],
    increments: readonly CounterIncrement[],
    access: Access,
  ): Promise<void>;
  /** A write timestamp from this shard's clock, above all that it gave before. */
  nextTimestamp(): number;
}
