/** Reads one page of `MUTATION_FRAGMENTS(t)` from this node's own tablets, whatever the consistency level. */

import type { Page, Position } from "../../../model/data/read.ts";
import { splitEntries } from "../../../model/data/stored/entry.ts";
import { tokenOfKey } from "../../../model/data/stored/key.ts";
import type { Table } from "../../../model/schema/table.ts";
import type { SourceEntries } from "../../../storage/tablet/source-scan.ts";
import type { QueryContext } from "../../context.ts";
import { unknownTable } from "../../prepare/scope.ts";
import type { TokenRange } from "../../restrictions/token-range.ts";
import { stepRows } from "../limits.ts";
import { FragmentPage, type FragmentSelection } from "./fragment-page.ts";
import { decodePosition } from "./fragment-position.ts";
import { type Fragment, FragmentMaker } from "./fragments.ts";
import { sliceEdgesOf } from "./slice-edges.ts";

/** Within a partition, however few rows are wanted, since its slices may pass over many. */
const minEntries = 256;
const sourceTimeoutMs = 60_000;

export async function readFragments(
  { metadata, messaging, maintenance, builders }: QueryContext,
  stored: Table,
  selection: FragmentSelection,
  tokens: TokenRange,
  position: Position | undefined,
): Promise<Page> {
  const { storageId } = stored;
  const placement = metadata.current.placements.get(storageId);
  if (!placement) throw unknownTable(stored.name);
  const resumed = position && decodePosition(position);
  const page = new FragmentPage(selection, resumed);
  const maker = new FragmentMaker(stored, sliceEdgesOf(builders, stored, selection), resumed?.place);
  const firstToken = resumed ? greater(tokens.firstToken, tokenOfKey(resumed.place.key)) : tokens.firstToken;
  for (const tablet of placement.tablets.tablets) {
    const first = greater(firstToken, tablet.firstToken);
    const last = tokens.lastToken < tablet.lastToken ? tokens.lastToken : tablet.lastToken;
    const replica = tablet.replicas.find(({ host }) => host === messaging.self.host);
    if (!replica || first > last) continue;
    const found = await maintenance.onShard(replica.shard, "scanSources", {
      storageId,
      tabletId: tablet.id,
      firstToken: String(first),
      lastToken: String(last),
      after: resumed && { source: resumed.place.source, key: resumed.place.key.toBase64() },
      maxEntries: Math.min(stepRows, Math.max(selection.partition ? minEntries : 1, selection.limits.rows)),
      timeoutMs: sourceTimeoutMs,
    });
    for (const fragment of fragmentsOf(maker, found)) {
      page.add(fragment);
      if (page.isFull) return page.finish(fragment);
    }
    if (found.next) {
      const { source, key } = found.next;
      return page.finish(maker.placeAt(source, Buffer.from(key, "base64")));
    }
  }
  return page.finish(undefined);
}

function* fragmentsOf(maker: FragmentMaker, { entries, next }: SourceEntries): Generator<Fragment> {
  for (const { source, entry: encoded } of entries) {
    for (const entry of splitEntries(Buffer.from(encoded, "base64"))) yield* maker.take(source, entry);
  }
  yield* next ? maker.passTo(Buffer.from(next.key, "base64")) : maker.close();
}

function greater(left: bigint, right: bigint): bigint {
  return left > right ? left : right;
}
