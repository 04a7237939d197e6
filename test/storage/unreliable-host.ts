/** Runs a rig on a machine that now and then fails, as a client and an operator would: retrying and restarting. */
import { DatabaseError } from "../../src/model/errors.ts";
import { sleep } from "../../src/platform/waits.ts";

export class UnreliableHost {
  faultCount = 0;

  /** `trouble` is the share of the actions during which the machine may fail. */
  constructor(rig, random, shardCount, trouble) {
    Object.assign(this, { rig, random, shardCount, trouble });
  }

  /** Starts the node, whatever state it was in. Recovery is not spared. */
  async start() {
    while (!(await this.#attempt(() => this.rig.start(this.shardCount), 0.005))) this.#endAbruptly();
  }

  async restart() {
    const isStopped = this.random.chance(0.5) && (await this.#attempt(() => this.rig.stop(), 0.02));
    if (!isStopped || this.random.chance(0.5)) this.#endAbruptly();
    this.shardCount = 1 + (this.shardCount % 3);
    await this.start();
  }

  /** Sends each mutation until it is acknowledged, and never after. */
  async write(mutations) {
    const pending = new Set(mutations);
    const send = (mutation) => this.rig.write(mutation).then(() => pending.delete(mutation));
    while (true) {
      await this.try(() => allOf([...pending].map(send)), 0.2);
      if (pending.size === 0) return;
      await (this.random.chance(0.5) ? sleep(this.rig.machine.env.clock, 300) : this.restart());
    }
  }

  async read(command) {
    const pages = [];
    while (pages.length === 0) await this.try(async () => pages.push(await this.rig.read(command)), 0.01);
    return pages[0];
  }

  /** The action may fail, but the node runs afterwards. */
  async try(action, faultChance = 0.03) {
    const { env } = this.rig.machine;
    await this.#attempt(action, faultChance);
    if (env !== this.rig.machine.env) await this.start();
  }

  /** Gives whether the action succeeded, and the process lives. */
  async #attempt(action, faultChance) {
    const { machine } = this.rig;
    const { env, crashed } = machine;
    const fail = () => {
      this.faultCount++;
      return this.random.pick(["EIO", "EIO", "ENOSPC", "ENOSPC", "crash", "kill"]);
    };
    if (this.random.chance(this.trouble)) machine.fault = () => (this.random.chance(faultChance) ? fail() : undefined);
    const hasSucceeded = await Promise.race([action().then(() => true, excuse), crashed]);
    if (!machine.fault) return hasSucceeded && env === machine.env;
    machine.fault = undefined;
    // A crash in a synchronous write takes effect only in the next task.
    await Promise.race([sleep(env.clock, 0), crashed]);
    return hasSucceeded && env === machine.env;
  }

  #endAbruptly() {
    this.rig.machine[this.random.pick(["crash", "kill"])]();
  }
}

async function allOf(work) {
  await Promise.allSettled(work);
  await Promise.all(work);
}

/** Only an injected fault excuses a failure. */
function excuse(error) {
  if (/EIO|ENOSPC/.test(error.message) || (error instanceof DatabaseError && /disk is full/.test(error.message))) {
    return false;
  }
  throw error;
}
