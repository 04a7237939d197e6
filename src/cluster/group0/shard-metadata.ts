/** A shard's copy of the metadata. It follows what group 0 publishes, and sends its own changes there. */
import { applyCommand, emptyMetadata, replayCommands } from "../../model/cluster/apply.ts";
import type {
  Metadata,
  MetadataChange,
  MetadataCommand,
  MetadataListener,
  MetadataStore,
} from "../../model/cluster/metadata.ts";
import { decodeSnapshot } from "../../model/cluster/snapshot.ts";
import { formatUuid, randomUuid } from "../../model/uuid.ts";
import type { Env } from "../../platform/env.ts";
import type { Messaging } from "../messaging/messaging.ts";
import { awaitMetadataTurn, proposeMetadata, publishMetadata } from "./procedures.ts";

type Plan = (metadata: Metadata) => readonly MetadataChange[];

export class ShardMetadata implements MetadataStore {
  current = emptyMetadata;
  readonly #env: Env;
  readonly #messaging: Messaging;
  readonly #listeners = new Set<MetadataListener>();

  constructor(env: Env, messaging: Messaging) {
    this.#env = env;
    this.#messaging = messaging;
    publishMetadata.serve(messaging, ({ snapshot, commands }) => {
      if (!snapshot) return commands.map((command) => this.#apply(command));
      this.current = replayCommands(decodeSnapshot(snapshot), commands);
      return [];
    });
  }

  subscribe(listener: MetadataListener): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  async change(plan: Plan): Promise<readonly MetadataChange[]> {
    const group0 = { host: this.#messaging.self.host, shard: 0 };
    const endTurn = (command?: MetadataCommand) => proposeMetadata.call(this.#messaging, group0, command);
    for (;;) {
      await awaitMetadataTurn.call(this.#messaging, group0, undefined);
      let command: MetadataCommand | undefined;
      try {
        command = this.#commandFor(plan);
      } catch (error) {
        await endTurn();
        throw error;
      }
      if (await endTurn(command)) return command?.changes ?? [];
    }
  }

  #commandFor(plan: Plan): MetadataCommand | undefined {
    const changes = plan(this.current);
    if (changes.length === 0) return undefined;
    const id = formatUuid(randomUuid(this.#env.random));
    const command = { baseVersion: this.current.version, id, proposer: this.#messaging.self.host, changes };
    // A command that cannot be stored and applied must fail here. In the log it would fail at every start.
    applyCommand(this.current, JSON.parse(JSON.stringify(command)));
    return command;
  }

  #apply(command: MetadataCommand): boolean {
    const previous = this.current;
    this.current = applyCommand(previous, command);
    if (this.current === previous) return false;
    for (const listener of this.#listeners) {
      try {
        listener(this.current, previous, command.changes);
      } catch (error) {
        // The change is committed whatever one listener makes of it, and the others must hear of it.
        this.#env.log.error("group0", `A listener failed on a change of metadata: ${(error as Error)?.stack ?? error}`);
      }
    }
    return true;
  }
}
