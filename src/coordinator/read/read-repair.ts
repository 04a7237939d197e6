/**
 * The slow branch of a read, for replicas whose digests differ. Each round merges what they hold up to the horizon,
 * and waits until all of them have what they lacked, so that no later read at this level can go back behind it.
 */
import { verbs } from "../../cluster/messaging/verbs.ts";
import type { ByteSpan } from "../../model/byte-span.ts";
import { PageAssembler } from "../../model/data/page-assembler.ts";
import { keepPage, type Page, type ReadCommand } from "../../model/data/read.ts";
import { resumedAfter } from "../../model/data/read-command.ts";
import { isFailure, noAnswer } from "../../model/errors.ts";
import { askingForMutations, reconcile } from "../../storage/engine/reconcile.ts";
import type { CoordinatorContext } from "../context.ts";
import { enclose, envelopeFlags } from "../replica/envelope.ts";
import { decodePage } from "../replica/page-codec.ts";
import { type Demand, has, type ReplicaSet } from "../routing/demand.ts";
import type { Route } from "../routing/route.ts";

interface Terms {
  readonly demand: Demand;
  /** Those that have answered, and together meet it. */
  readonly replicas: ReplicaSet;
  readonly deadlineMs: number;
}

/** The command must own its bytes. */
export async function readAndRepair(
  context: CoordinatorContext,
  route: Route,
  command: ReadCommand,
  { demand, replicas, deadlineMs }: Terms,
): Promise<Page> {
  const { env, messaging, engine } = context;
  const indexes = route.order.filter((index) => has(replicas, index));
  const send = <Answer>(
    index: number,
    verb: typeof verbs.read | typeof verbs.write,
    request: ByteSpan,
    keep: (reply: ByteSpan) => Answer,
  ) =>
    new Promise<Answer>((resolve, reject) => {
      const envelope = enclose(request, route.placement, envelopeFlags.none);
      messaging.send(route.replica(index), verb, envelope, deadlineMs - env.clock.monotonicMs(), {
        succeed: (reply) => resolve(keep(reply)),
        fail: (error) =>
          reject(isFailure(error, "stale") ? error : demand.shortfall("READ", replicas & ~(1 << index), error)),
      });
    });

  const assembler = new PageAssembler();
  for (let resumed = command; env.clock.monotonicMs() < deadlineMs; ) {
    const remainder = assembler.remainderOf(resumed);
    const asking = askingForMutations(remainder);
    const answers = await Promise.all(
      indexes.map((index) => send(index, verbs.read, asking, (reply) => keepPage(decodePage(reply)))),
    );
    const { page, repairs } = reconcile(engine, remainder, answers);
    await Promise.all(
      indexes.flatMap((index, place) =>
        (repairs[place] ?? []).map((mutation) => send(index, verbs.write, mutation, () => {})),
      ),
    );
    assembler.add(page);
    if (!page.next || assembler.fills(command)) return assembler.finish(page.next);
    resumed = resumedAfter(command, page.next);
  }
  throw noAnswer("the replicas could not be reconciled in time");
}
