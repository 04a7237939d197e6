/**
 * Aggregates a token range on the shards that hold it. Each plans the statement anew from its text, aggregates its
 * own tablets and sends back only its partial states.
 */
import type { ShardAddress, Tablet } from "../../model/cluster/tablet-map.ts";
import { assert } from "../../model/errors.ts";
import type { QueryContext } from "../context.ts";
import { isPure } from "../expression/expression.ts";
import { Scope, unknownTable } from "../prepare/scope.ts";
import type { Request } from "../request.ts";
import { clipRanges } from "../restrictions/token-range.ts";
import { parseStatement } from "../syntax/parser.ts";
import { aggregateRanges } from "./aggregate.ts";
import {
  type AggregateRequest,
  type AggregateResponse,
  aggregateProcedure,
  decodeFirstRow,
  decodeValues,
  encodeFirstRow,
  encodeValues,
} from "./aggregate-messages.ts";
import { BoundSelect } from "./bound-select.ts";
import { Group } from "./group.ts";
import { requestTimeoutMs } from "./limits.ts";
import { planSelect } from "./plan/plan-select.ts";

/** A shard reports its own timeout as a read timeout; only a silent one runs into this margin. */
const replyMarginMs = 1000;

/** A filter that calls `now()` or its like has to be evaluated once, so in one place. */
export function canRunInParallel({ plan, tokenRanges }: BoundSelect): boolean {
  const filters = [...plan.where.partitionFilter, ...plan.where.rowFilter];
  return plan.virtual === undefined && tokenRanges.length > 0 && filters.every(({ operand }) => isPure(operand));
}

export async function aggregateInParallel(select: BoundSelect): Promise<Group> {
  const { plan, context, request, nowSeconds } = select;
  const { consistency, timeoutMs = requestTimeoutMs } = request;
  const values = encodeValues(request.values);
  const common = { text: plan.text, keyspace: plan.keyspace, values, consistency, nowSeconds, timeoutMs };
  const responses = await Promise.all(
    sharesOf(select).map(({ shard, ranges }) =>
      aggregateProcedure.call(context.messaging, shard, { ...common, ranges }, timeoutMs + replyMarginMs),
    ),
  );

  const group = new Group(select);
  for (const { partials } of responses) group.merge(partials);
  const [first] = responses
    .flatMap((response) => response.first ?? [])
    .sort((left, right) => Number(BigInt(left.token) - BigInt(right.token)));
  group.firstRow = first && decodeFirstRow(first.row);
  return group;
}

interface Share {
  readonly shard: ShardAddress;
  readonly ranges: [string, string][];
}

function sharesOf({ plan, context, tokenRanges }: BoundSelect): Share[] {
  const placement = context.metadata.current.placements.get(plan.table.storageId);
  if (!placement) throw unknownTable(plan.table.name);
  const shares = new Map<string, Share>();
  for (const tablet of placement.tablets.tablets) {
    for (const { firstToken, lastToken } of clipRanges(tokenRanges, tablet)) {
      const shard = nearestReplica(tablet, context.messaging.self);
      const name = `${shard.host} ${shard.shard}`;
      const share = shares.get(name) ?? { shard, ranges: [] };
      share.ranges.push([String(firstToken), String(lastToken)]);
      shares.set(name, share);
    }
  }
  return [...shares.values()];
}

/** A tablet with no replica stays here, where reading it gives the usual error. */
function nearestReplica({ replicas }: Tablet, self: ShardAddress): ShardAddress {
  return replicas.find(({ host }) => host === self.host) ?? replicas[0] ?? self;
}

/** Makes this shard do its share of the aggregates that any shard coordinates. */
export function serveAggregates(context: QueryContext): void {
  aggregateProcedure.serve(context.messaging, (share) => aggregateShare(context, share));
}

async function aggregateShare(context: QueryContext, share: AggregateRequest): Promise<AggregateResponse> {
  const { statement } = parseStatement(share.text);
  assert(statement.kind === "select", "only a SELECT is aggregated");
  const plan = planSelect(statement, new Scope(context, share.text, share.keyspace));
  const ranges = share.ranges.map(([first, last]) => ({ firstToken: BigInt(first), lastToken: BigInt(last) }));
  const { group, firstRange } = await aggregateRanges(new BoundSelect(plan, context, requestOf(share), ranges));
  const first = group.firstRow && {
    row: encodeFirstRow(group.firstRow),
    token: String(ranges[firstRange]?.firstToken),
  };
  return { partials: group.save(), first };
}

function requestOf({ keyspace, values, consistency, nowSeconds, timeoutMs }: AggregateRequest): Request {
  return {
    keyspace,
    values: decodeValues(values),
    consistency,
    serialConsistency: "SERIAL",
    timeoutMs,
    nowSeconds,
    pageSize: 0,
    pagingState: undefined,
    timestamp: undefined,
    misroutedTo: undefined,
    warn() {},
  };
}
