import { expect, test } from "bun:test";
import { DatabaseError, type Failure, invalid } from "../../../src/model/errors.ts";
import { voidResult } from "../../../src/query/result.ts";
import { opcodes, queryBody } from "../../support/raw-protocol/requests.ts";
import { column, rowOf } from "./scripted-processor.ts";
import { serve } from "./served.ts";

const counts = { consistency: "QUORUM", required: 3, received: 1 } as const;
const call = { keyspace: "ks", name: "f", argumentTypes: ["int"] };

function answerTo(version: 3 | 4 | 5, error: unknown) {
  return serve({}, async ({ connect, processor }) => {
    processor.answer = (_, reply) => reply.fail(error);
    return (await connect({ version })).request(opcodes.query, queryBody(version, "q"));
  });
}

test.each<[3 | 4 | 5, string, Failure, object]>([
  [4, "SyntaxError", { kind: "syntax" }, {}],
  [4, "Invalid", { kind: "invalid" }, {}],
  [4, "ConfigurationError", { kind: "configuration" }, {}],
  [4, "Unauthorized", { kind: "unauthorized" }, {}],
  [4, "Overloaded", { kind: "no-answer" }, {}],
  [4, "ServerError", { kind: "corruption" }, {}],
  [4, "AlreadyExists", { kind: "already-exists", keyspace: "ks", table: "" }, { keyspace: "ks", table: "" }],
  [4, "Unavailable", { kind: "unavailable", ...counts }, { consistency: "QUORUM", required: 3, alive: 1 }],
  [4, "FunctionFailure", { kind: "function", ...call }, call],
  [3, "Invalid", { kind: "function", ...call }, {}],
  [4, "ReadTimeout", { kind: "read-timeout", ...counts, received: 0 }, { ...counts, received: 0, dataPresent: false }],
  [3, "ReadTimeout", { kind: "read-failure", ...counts }, { ...counts, dataPresent: true }],
  [4, "ReadFailure", { kind: "read-failure", ...counts }, { ...counts, failures: 2, dataPresent: true }],
  [3, "WriteTimeout", { kind: "write-failure", write: "BATCH", ...counts }, { ...counts, write: "BATCH" }],
  [
    5,
    "WriteFailure",
    { kind: "write-failure", write: "CAS", ...counts },
    { ...counts, failures: { "10.0.0.9": 0 }, write: "CAS" },
  ],
  [
    5,
    "ReadFailure",
    { kind: "read-failure", tooManyTombstones: true, address: "10.0.0.2", ...counts },
    { ...counts, failures: { "10.0.0.2": 1 }, dataPresent: true },
  ],
  [4, "WriteTimeout", { kind: "write-timeout", write: "CAS", ...counts }, { ...counts, write: "CAS" }],
  [5, "WriteTimeout", { kind: "write-timeout", write: "CAS", ...counts }, { ...counts, write: "CAS", contentions: 0 }],
])("version %i answers %s to %j", async (version, name, failure, details) => {
  const response = await answerTo(version, new DatabaseError(failure, "Why"));
  expect(response).toMatchObject({ name, message: "Why" });
  expect(response.details).toEqual(details);
});

test("a long message is cut between two characters", async () => {
  expect(await answerTo(4, invalid(`x${"€".repeat(30_000)}`))).toMatchObject({ message: `x${"€".repeat(21_844)}` });
});

test("a request gets exactly one answer however its handler misbehaves, and bugs are logged", () =>
  serve({}, async ({ connect, processor, machine, settle }) => {
    processor.answer = (_, reply, text) => {
      if (text === "unencodable") return reply.succeed(rowOf([null], [column("c", { kind: "nonsense" } as never)]));
      if (text !== "throws") reply.succeed(voidResult);
      if (text !== "twice") throw new TypeError(text);
      reply.fail(invalid("again"));
    };
    const client = await connect();
    const ask = (text: string) => client.request(opcodes.query, queryBody(4, text));
    expect(await Promise.all(["throws", "twice", "unencodable", "throws late"].map(ask))).toMatchObject([
      { name: "ServerError", message: "Internal error: throws" },
      { kind: "void" },
      { name: "ServerError" },
      { kind: "void" },
    ]);
    await settle();
    expect(client.unasked).toEqual([]);
    expect(machine.logged.map(({ level }) => level)).toEqual(["error", "error", "error"]);
  }));
