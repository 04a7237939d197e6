/** The methods of one object as procedures under one verb. Each takes one JSON value, and may give one. */
import type { ShardAddress } from "../../model/cluster/tablet-map.ts";
import type { Messaging } from "./messaging.ts";
import { Procedure } from "./procedure.ts";
import type { Verb } from "./verbs.ts";

type Method = (request: never) => unknown;
export type RequestOf<Called extends Method> = Parameters<Called>[0];
export type ResponseOf<Called extends Method> = Awaited<ReturnType<Called>>;

export class ProcedureSet<Methods extends Record<keyof Methods, Method>> {
  readonly #procedure: Procedure<{ name: keyof Methods; request: unknown }, unknown>;

  constructor(verb: Verb) {
    this.#procedure = new Procedure(verb);
  }

  serve(messaging: Messaging, methods: Methods): void {
    this.#procedure.serve(messaging, ({ name, request }) => methods[name](request as never));
  }

  call<Name extends keyof Methods>(
    messaging: Messaging,
    to: ShardAddress,
    name: Name,
    request: RequestOf<Methods[Name]>,
  ): Promise<ResponseOf<Methods[Name]>> {
    return this.#procedure.call(messaging, to, { name, request }) as Promise<ResponseOf<Methods[Name]>>;
  }
}
