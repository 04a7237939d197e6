/** The cluster that a seed runs on: its nodes and their places, its replication, and its tiny capacities. */
import type { Options } from "../../src/index.ts";
import type { Capacities } from "../../src/node/node-plan.ts";
import type { SeededRandom } from "../support/simulated-env/seeded-random.ts";

export interface Scenario {
  readonly nodes: readonly Options[];
  readonly capacities: Capacities;
  readonly keyspaceOptions: string;
}

export function drawScenario(random: SeededRandom): Scenario {
  const count = random.pick([3, 3, 3, 4, 5]);
  const eastCount = random.chance(0.25) ? count >> 1 : 0;
  const rackCount = random.between(1, 3);
  // Without hints, replicas stay different until a read meets them.
  const hinted_handoff_enabled = random.chance(0.6);
  const nodes = Array.from({ length: count }, (_, index) => ({
    dc: index < eastCount ? "east" : "west",
    rack: `rack${index % rackCount}`,
    smp: random.pick([1, 1, 2]),
    num_tokens: 1,
    hinted_handoff_enabled,
    read_request_timeout_in_ms: 600,
    write_request_timeout_in_ms: 600,
  }));
  const capacities = {
    engineHeadroomBytes: 48 << 20,
    storage: {
      memoryBytes: 256 << 10,
      commitLogSegmentBytes: 8 << 10,
      commitLogTotalBytes: random.pick([16, 64]) << 10,
      blockBytes: 256,
    },
  };
  return { nodes, capacities, keyspaceOptions: drawKeyspace(random, eastCount, count - eastCount) };
}

function drawKeyspace(random: SeededRandom, eastCount: number, westCount: number): string {
  const west = westCount > 3 && random.chance(0.25) ? westCount : Math.min(3, westCount);
  if (eastCount === 0 && random.chance(0.2)) {
    return `replication = {'class': 'SimpleStrategy', 'replication_factor': ${west}}`;
  }
  const factors = `'west': ${west}${eastCount > 0 ? `, 'east': ${eastCount}` : ""}`;
  const tablets = random.chance(0.15) ? "'enabled': false" : `'initial': ${random.pick([1, 2, 4])}`;
  return `replication = {'class': 'NetworkTopologyStrategy', ${factors}} AND tablets = {${tablets}}`;
}
