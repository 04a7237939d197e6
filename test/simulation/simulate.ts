/** One run: a cluster forms, takes load under faults, heals, and is then held to all that it promised. */
import { messageOf } from "../../src/model/errors.ts";
import { SimulatedCluster } from "../support/simulated-cluster.ts";
import { Simulation } from "../support/simulated-env/simulation.ts";
import { awaitConvergence, compareReplicas } from "./checks/convergence.ts";
import { RaftSafety } from "./checks/raft-safety.ts";
import { Faults } from "./faults.ts";
import { History, type Violation } from "./history.ts";
import { drawScenario } from "./scenario.ts";
import { Session } from "./session.ts";
import { type Tally, Traffic } from "./traffic.ts";
import { Batches } from "./workloads/batches.ts";
import { Conditions } from "./workloads/conditions.ts";
import { Counters } from "./workloads/counters.ts";
import { Deletions } from "./workloads/deletions.ts";
import { Registers } from "./workloads/registers.ts";
import { SchemaChanges } from "./workloads/schema-changes.ts";
import { Truncations } from "./workloads/truncations.ts";
import type { Workload } from "./workloads/workload.ts";

const workloadClasses = [Registers, Conditions, Batches, Counters, Deletions, SchemaChanges, Truncations];
const clientCount = 5;
const disturbedMs = 10_000;
/** In virtual time. A run that takes longer hangs. */
const runLimitMs = 600_000;
const tasksPerTurn = 1000;

export interface Report {
  readonly violations: readonly Violation[];
  readonly tallies: Readonly<Record<string, Tally>>;
  /** The same for every run of one seed on one version of the code. */
  readonly digest: string;
}

export async function simulate(seed: number, print?: (line: string) => void): Promise<Report> {
  const simulation = new Simulation(seed);
  const scenario = drawScenario(simulation.random);
  const cluster = new SimulatedCluster({ simulation, ...scenario });
  const { clock } = cluster.clientMachine.env;
  const history = new History(() => clock.monotonicMs(), print);
  const workloads = workloadClasses.map((Class) => new Class(simulation.random, history));
  const traffic = new Traffic(clock, simulation.random, workloads);
  history.note(JSON.stringify(scenario));
  watchNodes(cluster, history);

  // A real node would end at a rejection that nobody handles.
  const noteRejection = (error) => history.violate("crash", error?.stack ?? messageOf(error));
  process.on("unhandledRejection", noteRejection);
  try {
    await simulation.run(
      play(cluster, history, scenario.keyspaceOptions, workloads, traffic),
      runLimitMs,
      tasksPerTurn,
    );
  } catch (error) {
    history.violate("liveness", (print && error.stack) || messageOf(error));
  } finally {
    process.off("unhandledRejection", noteRejection);
  }
  return { violations: history.violations, tallies: traffic.tallies, digest: history.digest() };
}

function watchNodes(cluster: SimulatedCluster, history: History): void {
  const raft = new RaftSafety(history);
  for (const [index, node] of cluster.nodes.entries()) {
    const name = `node${index + 1}`;
    node.observer = raft.observerFor(name);
    node.machine.onLog = ({ level, component, message }) => {
      if (level === "error") history.violate("errors", `${name} logged: ${component} - ${message}`);
      else history.note(`${name} ${level} ${component} - ${message}`);
    };
  }
}

async function play(cluster, history: History, keyspaceOptions: string, workloads: Workload[], traffic: Traffic) {
  const operator = new Session("operator", cluster, history);
  await cluster.boot();
  await awaitConvergence(cluster, history);
  await operator.mustRun(`CREATE KEYSPACE ks WITH ${keyspaceOptions}`);
  for (const statement of workloads.flatMap(({ schema }) => schema)) await operator.mustRun(statement);
  operator.disconnect();

  const endMs = cluster.clientMachine.env.clock.monotonicMs() + disturbedMs;
  const clients = Array.from(
    { length: clientCount },
    (_, index) => new Session(`client${index + 1}`, cluster, history),
  );
  await Promise.all([
    new Faults(cluster, history, endMs).disturb(),
    ...clients.map((one) => traffic.drive(one, endMs)),
  ]);

  await awaitConvergence(cluster, history);
  for (const workload of workloads) await workload.verify(operator);
  await compareReplicas(cluster, operator, history);
  await checkRecovery(workloads, operator, history);
}

/** Comes last, since new writes could cover up lost ones. Only a race for a name is a reason to refuse here. */
async function checkRecovery(workloads: readonly Workload[], session: Session, history: History): Promise<void> {
  for (const workload of [...workloads, ...workloads]) {
    const { error } = await workload.step(session);
    if (error && !/^(AlreadyExists|Invalid)/.test(error)) history.violate("progress", `${workload.name}: ${error}`);
  }
}
