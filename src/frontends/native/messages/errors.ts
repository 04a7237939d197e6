/** The body of an ERROR message: the one place where failures get their wire codes. */
import { consistencyLevels } from "../../../model/consistency.ts";
import { addressOf, DatabaseError, type Failure, messageOf } from "../../../model/errors.ts";
import type { BodyWriter } from "../wire/body-writer.ts";

type ReplicaFailure = Extract<Failure, { required: number }>;

const serverError = 0x0000;
const reasons = { unknown: 0, tooManyTombstones: 1 } as const;

const codes: Record<Failure["kind"], number> = {
  corruption: serverError,
  storage: serverError,
  startup: serverError,
  protocol: 0x000a,
  unavailable: 0x1000,
  overloaded: 0x1001,
  "no-answer": 0x1001,
  stale: 0x1001,
  "write-timeout": 0x1100,
  "read-timeout": 0x1200,
  "read-failure": 0x1300,
  function: 0x1400,
  "write-failure": 0x1500,
  syntax: 0x2000,
  unauthorized: 0x2100,
  invalid: 0x2200,
  configuration: 0x2300,
  "already-exists": 0x2400,
  unprepared: 0x2500,
};

/** Whether the fault lies with the node, so that its operator should hear of it. */
export function isServerError(error: unknown): boolean {
  return !(error instanceof DatabaseError) || codes[error.failure.kind] === serverError;
}

export function writeError(body: BodyWriter, error: unknown, version: number, ownAddress: string): void {
  if (!(error instanceof DatabaseError)) {
    body.int(serverError);
    body.string(`Internal error: ${messageOf(error)}`);
    return;
  }
  const failure = version < 4 ? asInVersion3(error.failure) : error.failure;
  body.int(codes[failure.kind]);
  body.string(error.message);
  writeDetails(body, failure, version, addressOf(error) ?? ownAddress);
}

function asInVersion3(failure: Failure): Failure {
  if (failure.kind === "read-failure") return { ...failure, kind: "read-timeout" };
  if (failure.kind === "write-failure") return { ...failure, kind: "write-timeout" };
  return failure.kind === "function" ? { kind: "invalid" } : failure;
}

function writeDetails(body: BodyWriter, failure: Failure, version: number, address: string): void {
  if ("consistency" in failure) {
    writeReplicaDetails(body, failure, version, address);
  } else if (failure.kind === "unprepared") {
    body.shortBytes(Buffer.from(failure.idHex, "hex"));
  } else if (failure.kind === "already-exists") {
    body.string(failure.keyspace);
    body.string(failure.table);
  } else if (failure.kind === "function") {
    body.string(failure.keyspace);
    body.string(failure.name);
    body.stringList(failure.argumentTypes);
  }
}

function writeReplicaDetails(body: BodyWriter, failure: ReplicaFailure, version: number, address: string): void {
  const { kind, required, received } = failure;
  body.short(consistencyLevels.indexOf(failure.consistency));
  if (kind === "unavailable") {
    body.int(required);
    body.int(received);
    return;
  }
  body.int(received);
  body.int(required);
  if (kind === "read-failure" || kind === "write-failure") {
    if (version < 5) body.int(Math.max(required - received, 1));
    else writeReasons(body, failure, address);
  }
  if ("write" in failure) {
    body.string(failure.write);
    const contentions = 0;
    if (version >= 5 && kind === "write-timeout" && failure.write === "CAS") body.short(contentions);
  } else {
    const dataPresent = received > 0;
    body.byte(dataPresent ? 1 : 0);
  }
}

/** Names the replica whose failure ended the request. */
function writeReasons(body: BodyWriter, failure: ReplicaFailure, address: string): void {
  body.int(1);
  body.address(address);
  body.short("tooManyTombstones" in failure ? reasons.tooManyTombstones : reasons.unknown);
}
