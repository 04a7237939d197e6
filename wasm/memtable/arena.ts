import { slackBytes } from "../memory/bytes";
import { allocate, allocationSize, release } from "../memory/pool";

const firstPageBytes: usize = 1 << 10;
const maxPageBytes: usize = 64 << 10;
/** Holds the address of the page before. */
const pageHeaderBytes: usize = 8;

/**
 * Memory that is handed out piece by piece and given back at once. Pages start small, so that a tablet with one row
 * costs little. Each piece may be filled with `copyLoosely` until the next is taken. All zeros is an empty arena.
 */
@unmanaged
export class Arena {
  /** Taken from the pool. */
  size: usize;
  private lastPage: usize;
  private next: usize;
  private limit: usize;

  take(length: usize): usize {
    length = (length + 3) & ~3;
    if (this.next + length > this.limit) {
      const pageBytes = min(max(this.size, firstPageBytes), maxPageBytes);
      // A large piece gets a page of its own, and the current page stays in use.
      if (length > pageBytes >> 1) return this.addPage(pageHeaderBytes + length + slackBytes);
      this.next = this.addPage(pageBytes);
      this.limit = this.lastPage + allocationSize(pageBytes) - slackBytes;
    }
    const piece = this.next;
    this.next += length;
    return piece;
  }

  dispose(): void {
    while (this.lastPage !== 0) {
      const page = this.lastPage;
      this.lastPage = load<usize>(page);
      release(page);
    }
  }

  private addPage(length: usize): usize {
    const page = allocate(length);
    store<usize>(page, this.lastPage);
    this.lastPage = page;
    this.size += allocationSize(length);
    return page + pageHeaderBytes;
  }
}
