/** Makes a keyspace's definition from the `WITH` clause of CREATE KEYSPACE and ALTER KEYSPACE. */

import { maxInitialTablets } from "../../../cluster/placement/balancer.ts";
import type { KeyspaceDefinition, Replication } from "../../../model/cluster/metadata.ts";
import { configurationError, invalid } from "../../../model/errors.ts";
import type { Properties, PropertyValue } from "../../syntax/ast/schema-statements.ts";
import { maxReplicationFactor } from "../limits.ts";
import type { Planning } from "../planning.ts";
import {
  checkSubOptions,
  integerIn,
  parseBoolean,
  type SubOptions,
  subOptionsOf,
  textOf,
  unknownProperty,
  without,
} from "./properties.ts";

const propertyNames = ["replication", "durable_writes", "tablets", "storage", "consistency"];
const factorKey = "replication_factor";
const defaultFactor = 1;

const parseFactor = integerIn(0, maxReplicationFactor);
const parseTabletCount = integerIn(0, maxInitialTablets);

/** `previous` is the keyspace that is being altered, which keeps whatever the properties leave out. */
export function defineKeyspace(
  planning: Planning,
  properties: Properties,
  previous: KeyspaceDefinition | undefined,
): KeyspaceDefinition {
  for (const name of properties.keys()) if (!propertyNames.includes(name)) throw unknownProperty(name);
  const read = <Value>(name: string, parse: (name: string, value: PropertyValue) => Value) => {
    const value = properties.get(name);
    return value && parse(name, value);
  };
  checkStorage(read("storage", subOptionsOf));
  checkConsistency(read("consistency", textOf));

  const written = read("replication", subOptionsOf);
  const replication = written ? parseReplication(planning, written, previous?.replication) : previous?.replication;
  if (!replication) throw configurationError("Missing mandatory option 'replication'");
  const initialTablets = chooseTablets(read("tablets", subOptionsOf), replication, previous);
  if (written && previous && previous.initialTablets !== null)
    checkTabletFactors(written, previous.replication, replication);
  const durableWrites = read("durable_writes", (name, value) => parseBoolean(name, textOf(name, value)));
  return {
    name: planning.keyspaceName,
    replication,
    durableWrites: durableWrites ?? previous?.durableWrites ?? true,
    initialTablets,
  };
}

function checkStorage(given: SubOptions | undefined): void {
  if (given === undefined || (given.size === 1 && given.get("type")?.toUpperCase() === "LOCAL")) return;
  throw invalid("The only storage that is supported is {'type': 'LOCAL'}");
}

function checkConsistency(text: string | undefined): void {
  if (text === undefined || text.toLowerCase() === "eventual") return;
  throw configurationError("The only consistency that is supported is 'eventual'");
}

function parseReplication(planning: Planning, given: SubOptions, previous: Replication | undefined): Replication {
  const className = given.get("class");
  if (className === undefined) throw configurationError("Missing replication strategy class");
  const strategy = className.replace(/^org\.apache\.cassandra\.locator\./, "");
  if (strategy !== "SimpleStrategy" && strategy !== "NetworkTopologyStrategy") {
    throw configurationError(`Unable to find replication strategy class '${className}'`);
  }
  const datacenters = strategy === "SimpleStrategy" ? [] : datacentersOf(planning);
  const factors = new Map<string, number>();
  for (const [key, text] of without(given, "class")) {
    if (key !== factorKey && !datacenters.includes(key)) {
      throw configurationError(
        `Unrecognized strategy option {${key}} passed to ${strategy} for keyspace ${planning.keyspaceName}`,
      );
    }
    factors.set(key, parseFactor(key, text));
  }
  if (factors.size === 0) factors.set(factorKey, implicitFactor(strategy, previous));
  if (strategy === "SimpleStrategy") return { strategy, factor: factors.get(factorKey) as number };
  return { strategy, factors: expandFactor(factors, datacenters, previous) };
}

function datacentersOf({ metadata }: Planning): string[] {
  return [...new Set(Array.from(metadata.nodes.values(), (node) => node.datacenter))].sort();
}

function implicitFactor(strategy: Replication["strategy"], previous: Replication | undefined): number {
  if (previous === undefined) return defaultFactor;
  if (previous.strategy === "SimpleStrategy") return previous.factor;
  throw configurationError(`${strategy} requires a replication factor`);
}

/** `replication_factor` stands for each datacenter that has no factor yet, so it never lowers one by accident. */
function expandFactor(
  given: ReadonlyMap<string, number>,
  datacenters: readonly string[],
  previous: Replication | undefined,
): Record<string, number> {
  const general = given.get(factorKey);
  const named = [...given].filter(([key]) => key !== factorKey);
  if (general === undefined) return Object.fromEntries(named);
  return Object.fromEntries([...datacenters.map((name) => [name, general]), ...factorsOf(previous), ...named]);
}

function factorsOf(replication: Replication | undefined): Map<string, number> {
  return new Map(replication?.strategy === "NetworkTopologyStrategy" ? Object.entries(replication.factors) : []);
}

function chooseTablets(
  given: SubOptions | undefined,
  { strategy }: Replication,
  previous: KeyspaceDefinition | undefined,
): number | null {
  const allowsTablets = strategy === "NetworkTopologyStrategy";
  const unspoken = previous ? previous.initialTablets : allowsTablets ? 0 : null;
  const chosen = given?.size ? parseTablets(given) : unspoken;
  const staysPossible = chosen === null || allowsTablets;
  if (previous && (!staysPossible || (chosen === null) !== (previous.initialTablets === null))) {
    throw invalid("Cannot alter replication strategy vnode/tablets flavor");
  }
  if (!staysPossible) throw configurationError(`${strategy} does not support tablets: use NetworkTopologyStrategy`);
  return chosen;
}

function parseTablets(given: SubOptions): number | null {
  checkSubOptions("tablets", given, { enabled: parseBoolean, initial: parseTabletCount });
  if (parseBoolean("enabled", given.get("enabled") ?? "true")) return Number(given.get("initial") ?? 0);
  if (given.has("initial")) throw configurationError("Initial tablets cannot be given when tablets are disabled");
  return null;
}

/** The quorums before and after a change overlap only if it adds or removes a single replica. */
function checkTabletFactors(written: SubOptions, previous: Replication, next: Replication): void {
  const before = factorsOf(previous);
  const after = factorsOf(next);
  const general = written.get(factorKey);
  if (general !== undefined && [...before].some(([name, factor]) => !written.has(name) && factor !== Number(general))) {
    throw invalid(`'${factorKey}' does not change the factors of a keyspace with tablets: name the datacenter`);
  }
  let distance = 0;
  for (const name of new Set([...before.keys(), ...after.keys()])) {
    distance += Math.abs((after.get(name) ?? 0) - (before.get(name) ?? 0));
  }
  if (distance > 1)
    throw invalid("With tablets, only one datacenter's replication factor can change at a time, and by 1");
}
