/**
 * Builds a dictionary from sample blocks, in steps of under a millisecond:
 *
 * 1. Each string of eight bytes (a gram) gets a worth by the number of samples that hold it. More copies within one
 *    sample add nothing, since a block's own first copy serves the rest.
 * 2. A window slides over one stretch of the samples after another. Where its distinct grams are worth most, it joins
 *    the dictionary, and those grams are worth nothing from then on. The dictionary fills from its end, so the
 *    commonest strings get the shortest offsets.
 * 3. The samples are matched against that content, which shows what Zstd's entropy tables should be.
 */
import { Buffer, createBuffer, destroyBuffer } from "../memory/buffer";
import { allocate, allocateZeroed, release } from "../memory/pool";
import { countsBytes, maxHeaderBytes, SymbolCounts } from "./zstd-header";
import { countSymbols } from "./zstd-parser";

const gramBytes: usize = 8;
const hashBits = 20;
const segmentBytes: usize = 512;
const stepBytes: usize = 64 << 10;
/** The tables settle long before the samples run out. */
const maxCountedSamples: usize = 256;
const maxCountedBytes: usize = 16 << 10;
const gramTableBytes: usize = 4 << hashBits;

@unmanaged
class Gram {
  worth: u16;
  /** While samples are weighed, the number of the last that held it. Then, how often it is in the window. */
  mark: u16;
}

enum Phase {
  Clearing = 0,
  Weighing = 1,
  Unmarking = 2,
  Selecting = 3,
  Counting = 4,
  Done = 5,
}

@unmanaged
class Trainer {
  /** The host reads this field. It is left empty if the samples have nothing in common. */
  output: Buffer;
  /** One after another, and where each ends. */
  private samples: Buffer;
  private sampleEnds: Buffer;
  private grams: usize;
  /** What lies before `contentStart` is still free. Behind its end is room for the sample being counted. */
  private content: Buffer;
  private contentStart: usize;
  private counts: Buffer;
  private phase: Phase;
  /** How far the phase has come, in a unit of its own. */
  private progress: usize;
  private progressAtLastFind: usize;

  static create(dictionaryBytes: usize, sampleBytes: usize): Trainer {
    const trainer = allocateZeroed<Trainer>();
    trainer.output = createBuffer();
    trainer.samples = createBuffer();
    trainer.samples.reserve(sampleBytes);
    trainer.sampleEnds = createBuffer();
    store<usize>(trainer.sampleEnds.extend(4), 0);
    trainer.grams = allocate(gramTableBytes);
    trainer.content = createBuffer();
    trainer.content.reserve(dictionaryBytes + maxCountedBytes);
    trainer.content.extend(dictionaryBytes - maxHeaderBytes);
    trainer.contentStart = trainer.content.end;
    trainer.counts = createBuffer();
    memory.fill(trainer.counts.extend(countsBytes), 0, countsBytes);
    return trainer;
  }

  destroy(): void {
    destroyBuffer(this.output);
    destroyBuffer(this.samples);
    destroyBuffer(this.sampleEnds);
    destroyBuffer(this.content);
    destroyBuffer(this.counts);
    release(this.grams);
    release(changetype<usize>(this));
  }

  /** Before the first step, and fewer than 65,536 times. Gives the address for the sample's bytes. */
  addSample(length: usize): usize {
    store<usize>(this.sampleEnds.extend(4), this.samples.length + length);
    return this.samples.extend(length);
  }

  /** False once the output is complete. */
  step(): bool {
    if (!this.stepPhase()) {
      this.phase++;
      this.progress = 0;
    }
    return this.phase < Phase.Done;
  }

  /** Each of these gives false when its phase is over. */
  private stepPhase(): bool {
    if (this.phase === Phase.Weighing) return this.weighSample();
    if (this.phase === Phase.Selecting) return this.selectSegment();
    if (this.phase === Phase.Counting) return this.countSample();
    return this.maskGrams(this.phase === Phase.Clearing ? 0 : 0xffff);
  }

  private maskGrams(mask: i32): bool {
    const start = this.grams + this.progress;
    for (let at = start; at < start + stepBytes; at += 16) v128.store(at, v128.and(v128.load(at), i32x4.splat(mask)));
    this.progress += stepBytes;
    return this.progress < gramTableBytes;
  }

  private weighSample(): bool {
    if (this.progress === this.sampleCount) return false;
    const start = this.sampleStart(this.progress++);
    const end = this.sampleStart(this.progress);
    const mark = u16(this.progress);
    for (let at = start; at + gramBytes <= end; at++) {
      const gram = this.gramAt(at);
      // A gram of just one sample is worth nothing.
      if (gram.mark !== mark && gram.mark !== 0) gram.worth++;
      gram.mark = mark;
    }
    return true;
  }

  private selectSegment(): bool {
    const total = this.samples.length;
    const width = min(min(segmentBytes, total), this.contentStart - this.content.start);
    if (width < gramBytes || this.progress - this.progressAtLastFind >= total) return false;
    // The stretches are as many as the segments, so that every sample gets its chance.
    const stretch = min(max(total / (this.content.length / segmentBytes + 1), 4 * segmentBytes), 2 * stepBytes);
    const from = this.samples.start + (this.progress % total);
    const to = min(from + stretch, this.samples.end);
    this.progress += to - from;
    const segment = this.bestWindow(from, to, width);
    if (segment !== 0) {
      this.take(segment, min(segment + width, to));
      this.progressAtLastFind = this.progress;
    }
    return true;
  }

  /** Where it starts, or 0 if none is worth anything. */
  private bestWindow(from: usize, to: usize, width: usize): usize {
    let best: usize = 0;
    let bestWorth: u32 = 0;
    let worth: u32 = 0;
    let start = from;
    for (let at = from; at + gramBytes <= to; at++) {
      if (at + gramBytes - start > width) {
        const leaving = this.gramAt(start++);
        if (--leaving.mark === 0) worth -= leaving.worth;
      }
      const entering = this.gramAt(at);
      if (entering.mark++ === 0) worth += entering.worth;
      if (worth <= bestWorth) continue;
      best = start;
      bestWorth = worth;
    }
    for (; start + gramBytes <= to; start++) this.gramAt(start).mark = 0;
    return best;
  }

  private take(start: usize, end: usize): void {
    while (this.gramAt(start).worth === 0) start++;
    while (this.gramAt(end - gramBytes).worth === 0) end--;
    for (let at = start; at + gramBytes <= end; at++) this.gramAt(at).worth = 0;
    this.contentStart -= end - start;
    memory.copy(this.contentStart, start, end - start);
  }

  private countSample(): bool {
    const contentLength = this.content.end - this.contentStart;
    if (contentLength === 0) return false;
    const counts = changetype<SymbolCounts>(this.counts.start);
    if (this.progress >= this.sampleCount) {
      counts.writeHeader(this.output);
      this.output.append(this.contentStart, contentLength);
      return false;
    }
    const start = this.sampleStart(this.progress);
    const length = min(this.sampleStart(this.progress + 1) - start, maxCountedBytes);
    memory.copy(this.content.end, start, length);
    countSymbols(counts, this.contentStart, this.content.end, this.content.end + length);
    this.progress += 1 + this.sampleCount / maxCountedSamples;
    return true;
  }

  @inline private get sampleCount(): usize {
    return this.sampleEnds.length / 4 - 1;
  }

  @inline private sampleStart(index: usize): usize {
    return this.samples.start + load<usize>(this.sampleEnds.start + 4 * index);
  }

  @inline private gramAt(at: usize): Gram {
    return changetype<Gram>(this.grams + 4 * usize((load<u64>(at) * 0x9e3779b97f4a7c15) >> (64 - hashBits)));
  }
}

export function createTrainer(dictionaryBytes: usize, sampleBytes: usize): Trainer {
  return Trainer.create(dictionaryBytes, sampleBytes);
}

export function addTrainerSample(trainer: Trainer, length: usize): usize {
  return trainer.addSample(length);
}

export function stepTrainer(trainer: Trainer): bool {
  return trainer.step();
}

export function destroyTrainer(trainer: Trainer): void {
  trainer.destroy();
}
