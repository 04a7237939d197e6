/**
 * The threads of a node. Shard 0 is the thread that starts the others; each of those is a worker that calls
 * `joinShards`. Every pair of shards has a link of its own.
 */
import type { ShardLink, ShardLinks } from "../shard-link.ts";

type Ports = Map<number, MessagePort>;

interface Greeting<Assignment> {
  readonly shard: number;
  readonly ports: Ports;
  readonly assignment: Assignment;
}

export class ShardThreads<Assignment> {
  /** Those of shard 0. */
  readonly links: ShardLinks;
  readonly #ports: readonly Ports[];
  readonly #workers: readonly Worker[];
  readonly #exits: Promise<void>[] = [];
  #stopping = false;

  /** The workers load `entry` right away. `failed` hears of one that throws or exits before `stop`. */
  constructor(entry: string | URL, shardCount: number, failed: (shard: number, reason: string) => void) {
    this.#ports = connectAll(shardCount);
    this.links = linksOver(this.#ports[0] as Ports);
    this.#workers = Array.from({ length: shardCount - 1 }, (_, index) => this.#spawn(entry, index + 1, failed));
  }

  /** Lets every worker's `joinShards` return, with a structured clone of the assignment. */
  assign(assignment: Assignment): void {
    for (const [index, worker] of this.#workers.entries()) {
      const ports = this.#ports[index + 1] as Ports;
      const greeting: Greeting<Assignment> = { shard: index + 1, ports, assignment };
      worker.postMessage(greeting, [...ports.values()]);
    }
  }

  /** Ends the workers wherever they are, so let them finish first. */
  async stop(): Promise<void> {
    this.#stopping = true;
    for (const port of this.#ports[0]?.values() ?? []) port.close();
    for (const worker of this.#workers) worker.terminate();
    await Promise.all(this.#exits);
  }

  #spawn(entry: string | URL, shard: number, failed: (shard: number, reason: string) => void): Worker {
    const worker = new Worker(entry, { name: `shard-${shard}` });
    let reported = false;
    const report = (reason: string) => {
      if (!this.#stopping && !reported) failed(shard, reason);
      reported = true;
    };
    worker.addEventListener("error", (event) => report(event.message));
    const exit = new Promise<void>((resolve) => worker.addEventListener("close", () => resolve()));
    this.#exits.push(exit.then(() => report("its thread exited")));
    return worker;
  }
}

export interface JoinedShard<Assignment> {
  readonly shard: number;
  readonly links: ShardLinks;
  readonly assignment: Assignment;
}

/** For a worker's entry module, which must call it before its first `await`. */
export function joinShards<Assignment>(): Promise<JoinedShard<Assignment>> {
  return new Promise((resolve) => {
    const greet = (event: Event) => {
      const { shard, ports, assignment } = (event as MessageEvent).data as Greeting<Assignment>;
      resolve({ shard, links: linksOver(ports), assignment });
    };
    // The listener stays, and so keeps the thread alive until it is stopped.
    addEventListener("message", greet);
  });
}

function connectAll(shardCount: number): Ports[] {
  const ports = Array.from({ length: shardCount }, (): Ports => new Map());
  for (let first = 0; first < shardCount; first++) {
    for (let second = first + 1; second < shardCount; second++) {
      const { port1, port2 } = new MessageChannel();
      ports[first]?.set(second, port1);
      ports[second]?.set(first, port2);
    }
  }
  return ports;
}

function linksOver(ports: Ports): ShardLinks {
  return new Map([...ports].map(([peer, port]) => [peer, linkOver(port)]));
}

function linkOver(port: MessagePort): ShardLink {
  return {
    post: (bytes) => port.postMessage(bytes, [bytes.buffer]),
    receive(receiver) {
      port.addEventListener("message", (event) => receiver((event as MessageEvent).data));
      port.start();
    },
  };
}
