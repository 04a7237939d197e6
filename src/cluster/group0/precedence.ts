/**
 * Keeps a node near the leader from winning every race to change the metadata. A command that came too late stays in
 * the log, so every node sees who lost, and lets those go first, in order. Nothing but fairness depends on it.
 */
import type { MetadataCommand } from "../../model/cluster/metadata.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";

export class Precedence {
  /** In the order in which they lost. */
  readonly #losers = new Set<HostId>();

  /** With an empty command, a node says that it no longer wants its place. */
  note(commands: readonly MetadataCommand[], tookEffect: readonly boolean[]): void {
    for (const [place, { proposer, changes }] of commands.entries()) {
      if (tookEffect[place] || changes.length === 0) this.#losers.delete(proposer);
      else this.#losers.add(proposer);
    }
  }

  aheadOf(host: HostId): HostId[] {
    const losers = [...this.#losers];
    return this.#losers.has(host) ? losers.slice(0, losers.indexOf(host)) : losers;
  }

  has(host: HostId): boolean {
    return this.#losers.has(host);
  }

  forget(host: HostId): void {
    this.#losers.delete(host);
  }

  clear(): void {
    this.#losers.clear();
  }
}
