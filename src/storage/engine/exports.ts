/** The functions of `wasm/index.ts`. An `Address` is a place in the engine's memory; booleans come back as numbers. */

export type Address = number;

/** How a run of the merge ended, as in `wasm/merge/status.ts`. */
export const statuses = { done: 0, full: 1, paused: 2, stalled: 3 } as const;
export type Status = (typeof statuses)[keyof typeof statuses];

export interface EngineExports {
  allocate(length: number): Address;
  release(block: Address): void;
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
  addFileSource(descriptor: Address): void;
  runRead(command: Address, workBytes: number): Status;
  setHorizon(key: Address, keyLength: number): void;
  currentPage(): Address;

  createRewrite(): Address;
  purgeInRewrite(rewrite: Address, now: number, graceEnd: number, oldestInMemtables: bigint): void;
  guardFileInRewrite(rewrite: Address, descriptor: Address): void;
  changeColumnInRewrite(rewrite: Address, storedId: number, id: number, upToTimestamp: bigint): void;
  runRewrite(rewrite: Address, writer: Address, workBytes: number): Status;
  hasRewriteMoved(): number;
  skipDamagedBlock(rewrite: Address): number;
  newestPurgedInRewrite(rewrite: Address): bigint;
  destroyRewrite(rewrite: Address): void;

  createWriter(blockBytes: number, filterBits: number, codec: number, maxFileBytes: number): Address;
  finishWriter(writer: Address): number;
  destroyWriter(writer: Address): void;
  describeFile(
    file: number,
    rootOffset: number,
    rootLength: number,
    firstToken: bigint,
    lastToken: bigint,
    oldestTimestamp: bigint,
  ): Address;

  lz4Bound(length: number): number;
  lz4Compress(source: Address, length: number, target: Address): number;
  lz4Decompress(source: Address, length: number, target: Address, targetLength: number): number;
  createLz4Dictionary(source: Address, length: number): Address;
  lz4CompressWith(dictionary: Address, source: Address, length: number, target: Address): number;
  lz4DecompressWith(
    dictionary: Address,
    source: Address,
    length: number,
    target: Address,
    targetLength: number,
  ): number;
  destroyLz4Dictionary(dictionary: Address): void;

  sampleBlock(descriptor: Address, offset: number): Address;
  createTrainer(dictionaryBytes: number, sampleBytes: number): Address;
  addTrainerSample(trainer: Address, length: number): Address;
  stepTrainer(trainer: Address): number;
  destroyTrainer(trainer: Address): void;

  configureCache(capacityBytes: number): void;
  cacheBytes(): number;
  cacheHits(): number;
  cacheMisses(): number;
  dataBlocksRead(): number;
}
