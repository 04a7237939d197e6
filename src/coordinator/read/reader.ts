/** Reads a page at a consistency level: of one partition, or of a token range tablet by tablet. */
import { copyOf, spanOf } from "../../model/byte-span.ts";
import type { Placement } from "../../model/cluster/metadata.ts";
import { type Completion, completed, deliver } from "../../model/completion.ts";
import type { Consistency } from "../../model/consistency.ts";
import { PageAssembler } from "../../model/data/page-assembler.ts";
import { emptyPage, keepPage, type Page, type ReadCommand, unlimited } from "../../model/data/read.ts";
import {
  commandField,
  commandFields,
  commandKeyOffset,
  isScan,
  remainingTokens,
  scanOfTokens,
  setCommandField,
} from "../../model/data/read-command.ts";
import { noAnswer } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { CoordinatorContext } from "../context.ts";
import type { Access } from "../coordinator.ts";
import type { Demand } from "../routing/demand.ts";
import type { Route } from "../routing/route.ts";
import { type ReadOutcome, ReplicatedRead } from "./replicated-read.ts";
import { Speculation } from "./speculation.ts";

export class Reader {
  readonly #context: CoordinatorContext;
  readonly #speculations = new WeakMap<Table, Speculation>();

  constructor(context: CoordinatorContext) {
    this.#context = context;
  }

  read(command: ReadCommand, access: Access, done: Completion<Page>): void {
    const { router, settings } = this.#context;
    setCommandField(
      command,
      commandFields.timeoutMs,
      Math.min(access.timeoutMs ?? settings.read_request_timeout_in_ms, unlimited),
    );
    if (isScan(command)) {
      deliver(this.#scan(spanOf(copyOf(command)), access.consistency), done);
      return;
    }
    const route = router.routeAt(command, commandKeyOffset);
    if (route?.teachesDrivers) access.misroutedTo = route.tablet;
    if (route) this.#readTablet(route, command, access.consistency, done);
    else done.succeed(emptyPage);
  }

  #readTablet(route: Route, command: ReadCommand, consistency: Consistency, done: Completion<Page>): void {
    const demand = route.demand(consistency);
    const alive = route.alive();
    demand.checkAvailable(alive);
    if (commandField(command, commandFields.timeoutMs) === 0)
      throw demand.shortfall("READ", 0, noAnswer("the request was given no time"));
    const { table } = route.placement;
    if (route.selfIndex < 0 || !demand.isMetBy(1 << route.selfIndex)) {
      const outcome = this.#outcomeFor(table, demand, done);
      new ReplicatedRead(this.#context, route, demand, this.#speculationOf(table), command, outcome).start(alive);
      return;
    }
    const own = new OwnAnswer(demand, done);
    try {
      this.#context.storage.read(table.storageId, route.tablet.id, command, own);
    } catch (error) {
      own.fail(error);
    }
  }

  /** The tablet map is looked up for each step, since it may change on the way. */
  async #scan(command: ReadCommand, consistency: Consistency): Promise<Page> {
    const { router } = this.#context;
    const assembler = new PageAssembler();
    const { first, last } = remainingTokens(command);
    for (let from = first; from <= last; ) {
      const placement: Placement | undefined = router.placementOf(command);
      if (!placement) break;
      const tablet = placement.tablets.ownerOf(Number(from >> 32n), Number(BigInt.asUintN(32, from)));
      const part = scanOfTokens(
        assembler.remainderOf(command),
        from,
        last < tablet.lastToken ? last : tablet.lastToken,
      );
      const page = await completed<Page>(
        (done) => this.#readTablet(router.routeOf(placement, tablet), part, consistency, done),
        keepPage,
      );
      assembler.add(page);
      if (page.next) return assembler.finish(page.next);
      from = tablet.lastToken + 1n;
    }
    return assembler.finish(undefined);
  }

  #outcomeFor(table: Table, demand: Demand, done: Completion<Page>): ReadOutcome {
    const { router } = this.#context;
    const wasStale = (version: number, command: ReadCommand) => {
      const timeoutMs = commandField(command, commandFields.timeoutMs);
      const access: Access = {
        consistency: demand.consistency,
        serialConsistency: "SERIAL",
        timeoutMs,
        misroutedTo: undefined,
      };
      router
        .catchUp(version, timeoutMs)
        .then(() => this.read(router.redirect(command, table) ?? command, access, done))
        .catch((error) => done.fail(demand.shortfall("READ", 0, error)));
    };
    return { succeed: (page) => done.succeed(page), fail: (error) => done.fail(error), wasStale };
  }

  #speculationOf(table: Table): Speculation {
    const speculation = this.#speculations.get(table) ?? new Speculation(table.options.speculative_retry);
    this.#speculations.set(table, speculation);
    return speculation;
  }
}

/** For a level that this shard's replica meets alone. */
class OwnAnswer implements Completion<Page> {
  readonly #demand: Demand;
  readonly #done: Completion<Page>;

  constructor(demand: Demand, done: Completion<Page>) {
    this.#demand = demand;
    this.#done = done;
  }

  succeed(page: Page): void {
    this.#done.succeed(page);
  }

  fail(error: unknown): void {
    this.#done.fail(this.#demand.shortfall("READ", 0, error));
  }
}
