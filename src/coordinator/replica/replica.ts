/** The replica's side of reads and writes: checks that a request was routed rightly, and hands it to storage. */
import { verbs } from "../../cluster/messaging/verbs.ts";
import { type ByteSpan, copyOf, spanOf } from "../../model/byte-span.ts";
import type { Completion } from "../../model/completion.ts";
import { mutationKeyOffset, storageIdOf } from "../../model/data/mutation.ts";
import type { Page } from "../../model/data/read.ts";
import { commandKeyOffset } from "../../model/data/read-command.ts";
import type { CoordinatorContext } from "../context.ts";
import { tabletAt } from "../routing/router.ts";
import { contentOf, envelopeFlags, hasFlag, versionOf } from "./envelope.ts";
import { PageEncoder } from "./page-codec.ts";

const noBytes = spanOf(new Uint8Array(0));

export function serveReplica(context: CoordinatorContext): void {
  const { messaging, storage, router, settings } = context;
  const encoder = new PageEncoder();

  const write = (envelope: ByteSpan, reply: Completion<ByteSpan>): void => {
    const mutation = contentOf(envelope);
    const placement = router.fence(storageIdOf(mutation), versionOf(envelope));
    if (placement) {
      const tablet = tabletAt(placement, mutation, mutationKeyOffset);
      const sync = hasFlag(envelope, envelopeFlags.sync);
      storage.write(
        placement.table,
        tablet.id,
        mutation,
        sync,
        settings.write_request_timeout_in_ms,
        new EmptyReply(reply),
      );
    } else retryOnceCaughtUp(write, envelope, reply);
  };

  const read = (envelope: ByteSpan, reply: Completion<ByteSpan>): void => {
    const command = contentOf(envelope);
    const placement = router.fence(storageIdOf(command), versionOf(envelope));
    if (placement) {
      const answer = new PageReply(reply, encoder, !hasFlag(envelope, envelopeFlags.digestOnly));
      storage.read(storageIdOf(command), tabletAt(placement, command, commandKeyOffset).id, command, answer);
    } else retryOnceCaughtUp(read, envelope, reply);
  };

  const retryOnceCaughtUp = (handle: typeof write, envelope: ByteSpan, reply: Completion<ByteSpan>): void => {
    const kept = spanOf(copyOf(envelope));
    router
      .catchUp(versionOf(kept), settings.write_request_timeout_in_ms)
      .then(() => handle(kept, reply))
      .catch((error) => reply.fail(error));
  };

  messaging.serve(verbs.write, write);
  messaging.serve(verbs.deliverHint, write);
  messaging.serve(verbs.read, read);
}

class EmptyReply implements Completion<void> {
  readonly #reply: Completion<ByteSpan>;

  constructor(reply: Completion<ByteSpan>) {
    this.#reply = reply;
  }

  succeed(): void {
    this.#reply.succeed(noBytes);
  }

  fail(error: unknown): void {
    this.#reply.fail(error);
  }
}

class PageReply implements Completion<Page> {
  readonly #reply: Completion<ByteSpan>;
  readonly #encoder: PageEncoder;
  readonly #withRows: boolean;

  constructor(reply: Completion<ByteSpan>, encoder: PageEncoder, withRows: boolean) {
    this.#reply = reply;
    this.#encoder = encoder;
    this.#withRows = withRows;
  }

  succeed(page: Page): void {
    this.#reply.succeed(this.#encoder.encode(page, this.#withRows));
  }

  fail(error: unknown): void {
    this.#reply.fail(error);
  }
}
