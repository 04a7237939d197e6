/** The functions of times and UUIDs. */
import { invalid } from "../../model/errors.ts";
import { dayOfTimestamp, decodeDate, encodeDate, msPerDay, startOfDay } from "../../model/types/calendar.ts";
import { type CqlType, types } from "../../model/types/cql-type.ts";
import { decodeDuration } from "../../model/types/duration.ts";
import { decodeBigint, encodeBigint } from "../../model/types/scalars.ts";
import { boundingTimeUuid, randomUuid, unixMsOfTimeUuid } from "../../model/uuid.ts";
import type { QueryContext } from "../context.ts";
import { type FunctionFamily, type NativeFunction, type Overload, overload } from "./overload.ts";
import { floorTime, floorTimestamp, requirePrecision } from "./time-arithmetic.ts";

/** The types that name a point in time. A literal that fits several takes the first. */
export const instantTypes: readonly CqlType[] = [types.timestamp, types.timeuuid, types.date];

export function unixMsOf({ kind }: CqlType, value: Uint8Array): bigint {
  if (kind === "timeuuid") return unixMsOfTimeUuid(value);
  return kind === "date" ? startOfDay(decodeDate(value)) : decodeBigint(value);
}

/** To a `date`, a `timestamp` or a `bigint`. */
export function fromUnixMs({ kind }: CqlType, unixMs: bigint): Uint8Array {
  return kind === "date" ? encodeDate(dayOfTimestamp(unixMs)) : encodeBigint(unixMs);
}

function impure(returnType: CqlType, make: (context: QueryContext) => Uint8Array): NativeFunction {
  return ({ name, context }) => [
    { parameters: [], function: { name, returnType, pure: false, apply: () => make(context) } },
  ];
}

function current(type: CqlType): NativeFunction {
  return impure(type, ({ env }) => fromUnixMs(type, BigInt(env.clock.nowMs())));
}

function conversion(sources: readonly CqlType[], target: CqlType): NativeFunction {
  return ({ name }) =>
    sources.map((source) => overload(name, [source], target, (value) => fromUnixMs(target, unixMsOf(source, value))));
}

function bounding(bound: "min" | "max"): NativeFunction {
  return ({ name }) => [
    overload(name, [types.timestamp], types.timeuuid, (timestamp) => {
      const uuid = boundingTimeUuid(decodeBigint(timestamp), bound);
      if (uuid) return uuid;
      throw invalid(
        `In call to function system.${name}, timestamp ${decodeBigint(timestamp)} is beyond the range of a timeuuid`,
      );
    }),
  ];
}

function floorOverloads(name: string, source: CqlType): Overload[] {
  const target = source.kind === "date" ? source : types.timestamp;
  const floor = (value: Uint8Array, duration: Uint8Array, start?: Uint8Array) => {
    const step = decodeDuration(duration);
    if (source.kind === "date") requirePrecision(step, "day");
    return fromUnixMs(target, floorTimestamp(unixMsOf(source, value), step, start ? unixMsOf(target, start) : 0n));
  };
  return [
    overload(name, [source, types.duration], target, floor),
    overload(name, [source, types.duration, target], target, floor),
  ];
}

const now = impure(types.timeuuid, ({ env, timeUuids }) => timeUuids.next(env.clock.nowMs()));

export const timeFunctions: FunctionFamily = {
  uuid: impure(types.uuid, ({ env }) => randomUuid(env.random)),
  now,
  current_timeuuid: now,
  current_timestamp: current(types.timestamp),
  current_date: current(types.date),
  current_time: impure(types.time, ({ env }) => encodeBigint((env.clock.nowMs() % msPerDay) * 1e6)),
  min_timeuuid: bounding("min"),
  max_timeuuid: bounding("max"),
  to_date: conversion([types.timestamp, types.timeuuid], types.date),
  to_timestamp: conversion(instantTypes, types.timestamp),
  to_unix_timestamp: conversion(instantTypes, types.bigint),
  dateof: conversion([types.timeuuid], types.timestamp),
  unixtimestampof: conversion([types.timeuuid], types.bigint),
  floor: ({ name }) => [
    ...instantTypes.flatMap((source) => floorOverloads(name, source)),
    overload(name, [types.time, types.duration], types.time, (time, step) =>
      encodeBigint(floorTime(decodeBigint(time), decodeDuration(step))),
    ),
  ],
};
