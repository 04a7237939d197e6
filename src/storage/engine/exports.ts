/** The functions of `wasm/index.ts`. An `Address` is a place in the engine's memory; booleans come back as numbers. */

export type Address = number;

/** How a run of the merge ended, as in `wasm/merge/status.ts`. */
export const statuses = { done: 0, full: 1, paused: 2, stalled: 3 } as const;
export type Status = (typeof statuses)[keyof typeof statuses];

export interface EngineExports {
  reserveInput(length: number): Address;
  reserveStoredBlock(length: number): Address;

  beginPartitionKey(componentCount: number): void;
  addPartitionComponent(length: number): Address;
  endPartitionKey(): void;
  currentToken(): bigint;
  clearClustering(): void;
  addClustering(order: Address, value: Address, length: number): void;

  mutationBuffer(): Address;
  beginMutation(storageId: number, timestamp: number, ttlSeconds: number, nowSeconds: number): void;
  setMutationTimestamp(timestamp: bigint): void;
  deletePartition(): void;
  beginRangeDeletion(terminator: number): void;
  endRangeDeletion(terminator: number): void;
  beginRow(): void;
  beginStaticRow(): void;
  markLive(): void;
  deleteRow(): void;
  setCell(column: number, valueLength: number): Address;
  deleteColumn(column: number, timestampOffset: number): void;
  setElement(column: number, order: Address, key: Address, keyLength: number, valueLength: number): Address;
  deleteElement(column: number, order: Address, key: Address, keyLength: number): void;
  endRow(): void;

  commandBuffer(): Address;
  beginPartitionCommand(): void;
  beginScanCommand(firstToken: bigint, lastToken: bigint): void;
  extendCommand(length: number): Address;
  addSliceBound(terminator: number): void;

  createMemtable(): Address;
  applyEntries(memtable: Address, start: Address, end: Address): number;
  memtableOldestTimestamp(memtable: Address): bigint;
  destroyMemtable(memtable: Address): void;

  clearSources(): void;
  addMemtableSource(memtable: Address): void;
  addFileSource(file: number, rootOffset: number, rootLength: number): void;
  runRead(command: Address, workBytes: number): Status;
  currentPage(): Address;

  createRewrite(blockBytes: number, filterBits: number, codec: number): Address;
  purgeInRewrite(rewrite: Address, now: number, purgeBefore: number, oldestElsewhere: bigint): void;
  dropColumnInRewrite(rewrite: Address, column: number): void;
  runRewrite(rewrite: Address, workBytes: number): Status;
  hasRewriteMoved(): number;
  finishRewrite(rewrite: Address): number;
  rewriteOutput(rewrite: Address): Address;
  destroyRewrite(rewrite: Address): void;

  configureCache(capacityBytes: number): void;
  cacheBytes(): number;
  cacheHits(): number;
  cacheMisses(): number;
}
