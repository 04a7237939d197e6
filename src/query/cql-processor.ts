/** One shard's entry to CQL: finds or makes the plan of each request, and runs it. */
import { Procedure } from "../cluster/messaging/procedure.ts";
import { verbs } from "../cluster/messaging/verbs.ts";
import type { Completion } from "../model/completion.ts";
import { assert } from "../model/errors.ts";
import type { QueryContext } from "./context.ts";
import { Plan, type Source } from "./prepare/plan.ts";
import { PreparedCache, type Registration } from "./prepare/prepared-cache.ts";
import { TextCache } from "./prepare/text-cache.ts";
import type { Batch, Prepared, QueryProcessor } from "./processor.ts";
import type { Request } from "./request.ts";
import type { Result } from "./result.ts";
import { serveAggregates } from "./select/parallel-aggregate.ts";
import { executeProtocolBatch } from "./write/batch.ts";

const registerStatement = new Procedure<Registration, void>(verbs.prepareStatement);

export class CqlProcessor implements QueryProcessor {
  readonly #context: QueryContext;
  readonly #prepared: PreparedCache;
  readonly #texts: TextCache;

  constructor(context: QueryContext) {
    this.#context = context;
    this.#prepared = new PreparedCache(context);
    this.#texts = new TextCache(context);
    registerStatement.serve(context.messaging, (registration) => this.#prepared.register(registration));
    serveAggregates(context);
  }

  query(text: string, request: Request, reply: Completion<Result>): void {
    this.#texts.plan(this.#sourceOf(text, request.keyspace)).execute(request, reply);
  }

  async prepare(text: string, keyspace: string | undefined): Promise<Prepared> {
    const { prepared, registration } = this.#prepared.prepare(this.#sourceOf(text, keyspace));
    await registerStatement.callEveryShard(this.#context.messaging, registration);
    return prepared;
  }

  find(bytes: Uint8Array, idStart: number, idLength: number): Prepared {
    return this.#prepared.find(bytes, idStart, idLength);
  }

  execute(prepared: Prepared, request: Request, reply: Completion<Result>): void {
    prepared.statement.execute(request, reply);
  }

  batch(batch: Batch, request: Request, reply: Completion<Result>): void {
    const entries = batch.entries.map(({ statement, values }) => {
      const isText = typeof statement === "string";
      const plan = isText ? this.#texts.plan(this.#sourceOf(statement, request.keyspace)) : statement.statement;
      assert(plan instanceof Plan, "a batch holds statements that this processor prepared");
      return { statement: plan.statement, values: plan.binding.bind(values) };
    });
    executeProtocolBatch(this.#context, batch.kind, entries, request, reply);
  }

  #sourceOf(text: string, keyspace: string | undefined): Source {
    const sharesNamedMarkers = this.#context.settings.cql_duplicate_bind_variable_names_refer_to_same_variable;
    return { text, keyspace, sharesNamedMarkers };
  }
}
