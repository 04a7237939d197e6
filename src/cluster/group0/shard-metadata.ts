/** A shard's copy of the metadata. It follows what group 0 publishes, and sends its own changes there. */
import { applyCommand, emptyMetadata, replayCommands } from "../../model/cluster/apply.ts";
import { changesBetween } from "../../model/cluster/difference.ts";
import type {
  ChangeOptions,
  Metadata,
  MetadataChange,
  MetadataCommand,
  MetadataListener,
  MetadataPlan,
  MetadataStore,
} from "../../model/cluster/metadata.ts";
import { decodeSnapshot } from "../../model/cluster/snapshot.ts";
import { formatUuid, randomUuid } from "../../model/uuid.ts";
import type { Env } from "../../platform/env.ts";
import type { Messaging } from "../messaging/messaging.ts";
import { awaitMetadataTurn, type Plan, type Publication, proposeMetadata, publishMetadata } from "./procedures.ts";

export class ShardMetadata implements MetadataStore {
  current = emptyMetadata;
  readonly #env: Env;
  readonly #messaging: Messaging;
  readonly #listeners = new Set<MetadataListener>();

  constructor(env: Env, messaging: Messaging) {
    this.#env = env;
    this.#messaging = messaging;
    publishMetadata.serve(messaging, (publication) => this.#follow(publication));
  }

  subscribe(listener: MetadataListener): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  async change(plan: MetadataPlan, { mustReach = () => [] }: ChangeOptions = {}): Promise<readonly MetadataChange[]> {
    const group0 = { host: this.#messaging.self.host, shard: 0 };
    const propose = (planned: Plan) => proposeMetadata.call(this.#messaging, group0, planned);
    await awaitMetadataTurn.call(this.#messaging, group0, mustReach(this.current));
    for (;;) {
      const { version } = this.current;
      let planned: Plan;
      try {
        planned = { version, command: this.#commandFor(plan), mustReach: mustReach(this.current) };
      } catch (error) {
        await propose({ version, command: undefined, mustReach: [] });
        throw error;
      }
      if (await propose(planned)) return planned.command?.changes ?? [];
    }
  }

  #commandFor(plan: MetadataPlan): MetadataCommand | undefined {
    const changes = plan(this.current);
    if (changes.length === 0) return undefined;
    const id = formatUuid(randomUuid(this.#env.random));
    const command = { baseVersion: this.current.version, id, proposer: this.#messaging.self.host, changes };
    // A command that cannot be stored and applied must fail here. In the log it would fail at every start.
    applyCommand(this.current, JSON.parse(JSON.stringify(command)));
    return command;
  }

  #follow({ snapshot, commands }: Publication): boolean[] {
    if (!snapshot) return commands.map((command) => this.#moveTo(applyCommand(this.current, command), command.changes));
    const next = replayCommands(decodeSnapshot(snapshot, this.current), commands);
    this.#moveTo(next, this.#listeners.size > 0 ? changesBetween(this.current, next) : []);
    return [];
  }

  #moveTo(next: Metadata, changes: readonly MetadataChange[]): boolean {
    const previous = this.current;
    if (next === previous) return false;
    this.current = next;
    // A listener that subscribes in the midst of this has seen the new version already.
    for (const listener of [...this.#listeners]) {
      try {
        if (this.#listeners.has(listener)) listener(next, previous, changes);
      } catch (error) {
        // The change is committed whatever one listener makes of it, and the others must hear of it.
        this.#env.log.error("group0", `A listener failed on a change of metadata: ${(error as Error)?.stack ?? error}`);
      }
    }
    return true;
  }
}
