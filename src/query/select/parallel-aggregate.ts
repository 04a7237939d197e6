/**
 * Aggregates a token range on the shards that hold it. Each plans the statement anew from its text, aggregates its
 * own tablets and sends back only its partial states.
 */
import { whileAlive } from "../../cluster/liveness.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { assert, DatabaseError, type Failure, noAnswer } from "../../model/errors.ts";
import type { QueryContext } from "../context.ts";
import { isPure } from "../expression/expression.ts";
import { Scope } from "../prepare/scope.ts";
import type { Request } from "../request.ts";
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
import { type Share, sharesOf } from "./aggregate-shares.ts";
import { BoundSelect } from "./bound-select.ts";
import { Group } from "./group.ts";
import { requestTimeoutMs } from "./limits.ts";
import { planSelect } from "./plan/plan-select.ts";

/** A shard reports its own timeout as a read timeout; only a silent one runs into this margin. */
const replyMarginMs = 1000;

/** What may be due to the node that was asked, or to its view of the others. */
const localFailures: readonly Failure["kind"][] = [
  "no-answer",
  "overloaded",
  "unavailable",
  "read-timeout",
  "read-failure",
];

/** A filter that calls `now()` or its like has to be evaluated once, so in one place. */
export function canRunInParallel({ plan, tokenRanges }: BoundSelect): boolean {
  const filters = [...plan.where.partitionFilter, ...plan.where.rowFilter];
  const isStored = plan.virtual === undefined && plan.fragmentsOf === undefined;
  return isStored && tokenRanges.length > 0 && filters.every(({ operand }) => isPure(operand));
}

export async function aggregateInParallel(select: BoundSelect): Promise<Group> {
  const deadlineMs = select.context.env.clock.monotonicMs() + (select.request.timeoutMs ?? requestTimeoutMs);
  const responses = await delegate(select, select.tokenRanges, [], deadlineMs);
  const group = new Group(select);
  for (const { partials } of responses) group.merge(partials);
  const [first] = responses
    .flatMap((response) => response.first ?? [])
    .sort((left, right) => Number(BigInt(left.token) - BigInt(right.token)));
  group.firstRow = first && decodeFirstRow(first.row);
  return group;
}

/** A share that another node could not compute is dealt out again without that node, and in the end to this one. */
async function delegate(
  select: BoundSelect,
  ranges: BoundSelect["tokenRanges"],
  failed: readonly HostId[],
  deadlineMs: number,
): Promise<AggregateResponse[]> {
  const { env, messaging } = select.context;
  const compute = async (share: Share) => {
    const { host } = share.shard;
    try {
      return [await ask(select, share, Math.max(deadlineMs - env.clock.monotonicMs(), 0))];
    } catch (error) {
      const mayPass = error instanceof DatabaseError && localFailures.includes(error.failure.kind);
      if (host === messaging.self.host || !mayPass) throw error;
      return delegate(select, share.ranges, [...failed, host], deadlineMs);
    }
  };
  return (await Promise.all(sharesOf(select, ranges, failed).map(compute))).flat();
}

function ask({ plan, context, request, nowSeconds }: BoundSelect, share: Share, timeoutMs: number) {
  const message: AggregateRequest = {
    text: plan.text,
    keyspace: plan.keyspace,
    values: encodeValues(request.values),
    ranges: share.ranges.map(({ firstToken, lastToken }) => [String(firstToken), String(lastToken)]),
    consistency: request.consistency,
    leastVersion: share.shard.host === context.messaging.self.host ? 0 : context.metadata.current.version,
    nowSeconds,
    timeoutMs,
  };
  const call = aggregateProcedure.call(context.messaging, share.shard, message, timeoutMs + replyMarginMs);
  return whileAlive(context.peers, share.shard.host, call);
}

/** Makes this shard do its share of the aggregates that any shard coordinates. */
export function serveAggregates(context: QueryContext): void {
  aggregateProcedure.serve(context.messaging, (share) => aggregateShare(context, share));
}

async function aggregateShare(context: QueryContext, share: AggregateRequest): Promise<AggregateResponse> {
  if (context.metadata.current.version < share.leastVersion) throw noAnswer("The node's schema is behind");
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
