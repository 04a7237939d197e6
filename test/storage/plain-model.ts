/**
 * What a table must answer, worked out by brute force from every write it ever got. It never forgets a deletion, and
 * shares no code with the engine. Rows are keyed by an ascending number and a descending string; `null` is the static row.
 */
export class PlainModel {
  /** By partition: the winning version of each cell, and every deletion. */
  cells = new Map();
  deletions = new Map();

  /** A cell is `{ row, column, element, timestamp, value, dead, ttl, expiry }`. */
  addCell(partition, cell) {
    const cells = this.cells.getOrInsertComputed(partition, () => new Map());
    const place = JSON.stringify([cell.row, cell.column, cell.element]);
    if (cells.has(place) && compareVersions(cells.get(place), cell) > 0) return;
    const isCovered = (this.deletions.get(partition) ?? []).some((deletion) => hides(deletion, cell));
    cells.set(place, { ...cell, isCovered });
  }

  /** `covers` is asked of each cell. */
  addDeletion(partition, timestamp, covers) {
    const deletion = { timestamp, covers };
    this.deletions.getOrInsert(partition, []).push(deletion);
    for (const cell of this.cells.get(partition)?.values() ?? []) cell.isCovered ||= hides(deletion, cell);
  }

  /** Each row is `[partition, first, second, static, a, its writetime, its ttl, map]`. */
  rows(partition, { now, slices, reversed, staticOnlyRows }) {
    const live = this.#liveCells(partition, now);
    const shared = live.find((cell) => cell.row === null)?.value ?? null;
    const byRow = Map.groupBy(
      live.filter(({ row }) => row !== null),
      ({ row }) => row.join(),
    );
    const chosen = [...byRow.values()]
      .filter(([{ row }]) => !slices || slices.some((slice) => isInSlice(row, slice)))
      .sort(([left], [right]) => compareToPrefix(left.row, right.row) * (reversed ? -1 : 1));
    if (chosen.length === 0 && shared !== null && staticOnlyRows)
      return [[partition, null, null, shared, null, null, null, []]];
    return chosen.map((cells) => {
      const a = cells.find(({ column }) => column === "a");
      const map = cells.filter(({ column }) => column === "m").map(({ element, value }) => [element, value]);
      const ttl = a?.ttl ? a.expiry - now : null;
      map.sort(([left], [right]) => left - right);
      return [partition, ...cells[0].row, shared, a?.value ?? null, a?.timestamp ?? null, ttl, map];
    });
  }

  #liveCells(partition, now) {
    const cells = [...(this.cells.get(partition)?.values() ?? [])];
    return cells.filter((cell) => !cell.dead && !cell.isCovered && (!cell.ttl || cell.expiry > now));
  }
}

function hides({ timestamp, covers }, cell) {
  return timestamp >= cell.timestamp && covers(cell);
}

export function isInSlice(row, [start, end]) {
  const isAfter = ({ prefix, side }) => (compareToPrefix(row, prefix) || (side === "before" ? 1 : -1)) > 0;
  return isAfter(start) && !isAfter(end);
}

function compareToPrefix(row, prefix) {
  if (prefix.length === 0) return 0;
  return row[0] - prefix[0] || (prefix.length === 1 ? 0 : compareText(prefix[1], row[1]));
}

function compareVersions(left, right) {
  const rank = ({ timestamp, dead, ttl, expiry }) => [timestamp, dead ? 1 : 0, ttl ? expiry : 0, -ttl];
  const difference = rank(left).map((value, index) => value - rank(right)[index]);
  return difference.find((value) => value !== 0) ?? compareText(left.value, right.value);
}

function compareText(left, right) {
  return left < right ? -1 : left > right ? 1 : 0;
}
