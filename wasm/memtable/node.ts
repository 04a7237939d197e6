import { loadBigEndian } from "../memory/bytes";
import { Entry } from "../rows/entry";
import { Arena } from "./arena";

export const nodeCapacity: usize = 32;

const prefixesOffset: usize = 16;
const entriesOffset: usize = prefixesOffset + 4 * nodeCapacity;
const childrenOffset: usize = entriesOffset + 4 * nodeCapacity;

/** The high half of a key's token. */
function prefixOf(key: usize): i32 {
  return loadBigEndian<i32>(key) ^ i32.MIN_VALUE;
}

/**
 * A B+tree node. It holds the high half of each entry's token inline, so a search reads an entry, and misses the
 * cache for it, only where tokens tie. In an inner node, child `i + 1` holds the keys from entry `i` on.
 */
@unmanaged
export class Node {
  count: usize;
  isLeaf: bool;
  /** Among the leaves. */
  next: Node | null;
  previous: Node | null;

  static create(arena: Arena, isLeaf: bool): Node {
    const node = changetype<Node>(arena.take(isLeaf ? childrenOffset : childrenOffset + 4 * (nodeCapacity + 1)));
    node.isLeaf = isLeaf;
    node.next = null;
    node.previous = null;
    node.truncate(0);
    return node;
  }

  @inline entry(index: usize): Entry {
    return load<Entry>(this.slot(entriesOffset, index));
  }

  @inline setEntry(index: usize, entry: Entry): void {
    store<Entry>(this.slot(entriesOffset, index), entry);
  }

  @inline child(index: usize): Node {
    return load<Node>(this.slot(childrenOffset, index));
  }

  @inline setChild(index: usize, child: Node): void {
    store<Node>(this.slot(childrenOffset, index), child);
  }

  @inline holds(index: usize, key: usize, keyLength: usize): bool {
    return (
      index < this.count && this.prefix(index) === prefixOf(key) && this.entry(index).compareTo(key, keyLength) === 0
    );
  }

  /** How many entries sort before the key, or with `orEqual` not after it. */
  rank(key: usize, keyLength: usize, orEqual: bool): usize {
    const prefix = prefixOf(key);
    let low = this.countBelow(prefix);
    if (low === this.count || this.prefix(low) !== prefix) return low;
    let high = prefix === i32.MAX_VALUE ? this.count : this.countBelow(prefix + 1);
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.entry(middle).compareTo(key, keyLength) < i32(orEqual)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** `right` becomes the child after the entry; a leaf ignores it. */
  insert(index: usize, entry: Entry, right: Node): void {
    for (let at = this.count; at > index; at--) this.copyEntry(at, this, at - 1);
    if (!this.isLeaf) {
      for (let at = this.count; at > index; at--) this.setChild(at + 1, this.child(at));
      this.setChild(index + 1, right);
    }
    store<i32>(this.slot(prefixesOffset, index), prefixOf(entry.key));
    this.setEntry(index, entry);
    this.count++;
  }

  /** Of a leaf. */
  remove(index: usize): void {
    for (let at = index + 1; at < this.count; at++) this.copyEntry(at - 1, this, at);
    this.truncate(this.count - 1);
  }

  /** Moves the upper half of a full node to an empty one, and gives the entry that separates them. */
  splitInto(right: Node): Entry {
    const half = nodeCapacity >> 1;
    const separator = this.entry(half);
    const first = this.isLeaf ? half : half + 1;
    for (let at = first; at < nodeCapacity; at++) right.copyEntry(right.count++, this, at);
    if (this.isLeaf) this.linkTo(right);
    else for (let at = first; at <= nodeCapacity; at++) right.setChild(at - first, this.child(at));
    this.truncate(half);
    return separator;
  }

  private linkTo(right: Node): void {
    const next = this.next;
    if (next) next.previous = right;
    right.next = next;
    right.previous = this;
    this.next = right;
  }

  /** Unused prefixes hold the greatest value, so the whole array can be compared without a branch. */
  private countBelow(prefix: i32): usize {
    const wanted = i32x4.splat(prefix);
    let counts = i32x4.splat(0);
    for (let index: usize = 0; index < nodeCapacity; index += 4) {
      counts = i32x4.sub(counts, i32x4.lt_s(v128.load(this.slot(prefixesOffset, index)), wanted));
    }
    const lower = i32x4.extract_lane(counts, 0) + i32x4.extract_lane(counts, 1);
    return lower + i32x4.extract_lane(counts, 2) + i32x4.extract_lane(counts, 3);
  }

  private truncate(count: usize): void {
    this.count = count;
    for (let at = count; at < nodeCapacity; at++) store<i32>(this.slot(prefixesOffset, at), i32.MAX_VALUE);
  }

  @inline private copyEntry(index: usize, source: Node, sourceIndex: usize): void {
    store<i32>(this.slot(prefixesOffset, index), source.prefix(sourceIndex));
    this.setEntry(index, source.entry(sourceIndex));
  }

  @inline private prefix(index: usize): i32 {
    return load<i32>(this.slot(prefixesOffset, index));
  }

  @inline private slot(array: usize, index: usize): usize {
    return changetype<usize>(this) + array + 4 * index;
  }
}
