/** Binary search. `order` is negative for the items before the wanted one, and positive for those after it. */
export function findSorted<Item>(sorted: readonly Item[], order: (item: Item) => number): Item | undefined {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const difference = order(sorted[middle] as Item);
    if (difference === 0) return sorted[middle];
    if (difference < 0) low = middle + 1;
    else high = middle;
  }
  return undefined;
}
