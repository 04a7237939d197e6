/** The engine's exports, which `src/storage/engine/exports.ts` describes for TypeScript. */
import { Buffer } from "./memory/buffer";

export { lz4Bound, lz4Compress, lz4Decompress } from "./compression/lz4";
export {
  createLz4Dictionary,
  destroyLz4Dictionary,
  lz4CompressWith,
  lz4DecompressWith,
} from "./compression/lz4-dictionary";
export { addTrainerSample, createTrainer, destroyTrainer, stepTrainer } from "./compression/trainer";
export {
  addClustering,
  addPartitionComponent,
  beginPartitionKey,
  clearClustering,
  currentToken,
  endPartitionKey,
} from "./keys/builder";
export { allocate, release } from "./memory/pool";
export { applyEntries, createMemtable, destroyMemtable, memtableOldestTimestamp } from "./memtable/memtable";
export { dataBlocksRead } from "./merge/file-cursor";
export {
  changeColumnInRewrite,
  createRewrite,
  destroyRewrite,
  guardFileInRewrite,
  hasRewriteMoved,
  newestPurgedInRewrite,
  purgeInRewrite,
  runRewrite,
  skipDamagedBlock,
} from "./merge/rewrite";
export { addFileSource, addMemtableSource, clearSources } from "./merge/source";
export {
  addSliceBound,
  beginPartitionCommand,
  beginScanCommand,
  commandBuffer,
  extendCommand,
} from "./read/command-builder";
export { currentPage, runRead, setHorizon } from "./read/read";
export {
  beginMutation,
  beginRangeDeletion,
  beginRow,
  beginStaticRow,
  deleteColumn,
  deleteElement,
  deletePartition,
  deleteRow,
  endRangeDeletion,
  endRow,
  markLive,
  mutationBuffer,
  setCell,
  setElement,
  setMutationTimestamp,
} from "./rows/mutation-builder";
export { cacheBytes, cacheHits, cacheMisses, configureCache } from "./sstable/cache";
export { describeFile } from "./sstable/descriptor";
export { sampleBlock } from "./sstable/sample";
export { createWriter, destroyWriter, finishWriter } from "./sstable/writer";

const input = new Buffer();
const storedBlock = new Buffer();

/** Room for the arguments of the next call. */
export function reserveInput(length: usize): usize {
  input.clear();
  return input.reserve(length);
}

/** Room for the answer to `loadBlock`, apart from the input since that call comes in the middle of another. */
export function reserveStoredBlock(length: usize): usize {
  storedBlock.clear();
  return storedBlock.reserve(length);
}
