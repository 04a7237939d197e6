/**
 * A B+tree of entries in an arena. Entries are never freed, so an inner node may go on using one as a separator after
 * its leaf has replaced or removed it. Leaves are not rebalanced, and may be empty.
 */
import { Entry } from "../rows/entry";
import { Arena } from "./arena";
import { Node, nodeCapacity } from "./node";

/** Nodes are at least half full when they split, so this depth outlasts the address space. */
const maxDepth = 12;

/** The inner nodes that the last `seek` passed, each with the index of the child it took. */
const trail = memory.data(maxDepth * 8);
let trailEnd: usize = trail;

/** A gap between two entries of a tree. A change made through another `TreePosition` invalidates it. */
@unmanaged
export class TreePosition {
  leaf: Node = changetype<Node>(0);
  index: usize = 0;

  /** Moves to just before the first entry at or after the key. */
  seek(root: Node, key: usize, keyLength: usize): void {
    let node = root;
    for (trailEnd = trail; !node.isLeaf; trailEnd += 8) {
      const index = node.rank(key, keyLength, true);
      store<Node>(trailEnd, node);
      store<usize>(trailEnd + 4, index);
      node = node.child(index);
    }
    this.leaf = node;
    this.index = node.rank(key, keyLength, false);
  }

  /** The entry after the gap. */
  following(): Entry | null {
    while (this.index === this.leaf.count) {
      const next = this.leaf.next;
      if (!next) return null;
      this.leaf = next;
      this.index = 0;
    }
    return this.leaf.entry(this.index);
  }

  /** The entry before the gap. */
  preceding(): Entry | null {
    while (this.index === 0) {
      const previous = this.leaf.previous;
      if (!previous) return null;
      this.leaf = previous;
      this.index = previous.count;
    }
    return this.leaf.entry(this.index - 1);
  }

  /** Must directly follow the `seek` for the entry's key. Gives the root, which may be a new one. */
  insert(root: Node, entry: Entry, arena: Arena): Node {
    let node = this.leaf;
    let right = node;
    node.insert(this.index, entry, right);
    while (node.count === nodeCapacity) {
      right = Node.create(arena, node.isLeaf);
      const separator = node.splitInto(right);
      if (trailEnd === trail) return growRoot(root, separator, right, arena);
      trailEnd -= 8;
      node = load<Node>(trailEnd);
      node.insert(load<usize>(trailEnd + 4), separator, right);
    }
    return root;
  }
}

function growRoot(left: Node, separator: Entry, right: Node, arena: Arena): Node {
  const root = Node.create(arena, false);
  root.setChild(0, left);
  root.insert(0, separator, right);
  return root;
}
