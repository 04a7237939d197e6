/** Completions that stand between a replica and the client's request, to give a failure the client's terms. */
import type { ByteSpan } from "../model/byte-span.ts";
import type { Completion } from "../model/completion.ts";
import type { Consistency } from "../model/consistency.ts";
import type { Page } from "../model/data/read.ts";
import type { WriteKind } from "../model/errors.ts";
import { replicaError } from "./consistency.ts";
import { decodePage } from "./page-codec.ts";

export class WriteCall implements Completion<unknown> {
  readonly #done: Completion<void>;
  readonly #consistency: Consistency;
  readonly #kind: WriteKind;

  constructor(done: Completion<void>, consistency: Consistency, kind: WriteKind) {
    this.#done = done;
    this.#consistency = consistency;
    this.#kind = kind;
  }

  succeed(): void {
    this.#done.succeed();
  }

  fail(error: unknown): void {
    this.#done.fail(replicaError(error, this.#consistency, this.#kind));
  }
}

/** Takes a page from this shard's storage, or an encoded one from another shard. */
export class ReadCall implements Completion<Page | ByteSpan> {
  readonly #done: Completion<Page>;
  readonly #consistency: Consistency;

  constructor(done: Completion<Page>, consistency: Consistency) {
    this.#done = done;
    this.#consistency = consistency;
  }

  succeed(answer: Page | ByteSpan): void {
    this.#done.succeed("rowCount" in answer ? answer : decodePage(answer));
  }

  fail(error: unknown): void {
    this.#done.fail(replicaError(error, this.#consistency, "READ"));
  }
}
