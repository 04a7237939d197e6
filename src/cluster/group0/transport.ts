/**
 * Carries Raft's messages between the nodes of one cluster, and may lose any. A large one, such as a snapshot,
 * travels in parts as bulk traffic, so that heartbeats and votes do not wait behind it.
 */
import type { HostId } from "../../model/cluster/tablet-map.ts";
import type { Messaging } from "../messaging/messaging.ts";
import { Procedure } from "../messaging/procedure.ts";
import { verbs } from "../messaging/verbs.ts";

const maxPartLength = 512 * 1024;
const messageTimeoutMs = 2000;
const partTimeoutMs = 30_000;

interface Parcel {
  readonly clusterId: string;
  /** JSON, or a part of it. */
  readonly text: string;
}

interface Part extends Parcel {
  readonly from: HostId;
  /** Names the whole, so that a part that was given up on is never taken for one of a later message. */
  readonly transfer: string;
  readonly offset: number;
  readonly totalLength: number;
}

const sendWhole = new Procedure<Parcel, void>(verbs.raftMessage);
const sendPart = new Procedure<Part, void>(verbs.raftMessagePart);

export class Transport<Message extends { readonly to: HostId }> {
  readonly #messaging: Messaging;
  readonly #clusterId: string;
  readonly #newId: () => string;
  readonly #deliver: (message: Message) => void;
  /** One large message at a time goes to each node. Raft repeats any that is dropped meanwhile. */
  readonly #sendingTo = new Set<HostId>();
  readonly #arriving = new Map<HostId, { readonly transfer: string; text: string }>();

  constructor(messaging: Messaging, clusterId: string, newId: () => string, deliver: (message: Message) => void) {
    this.#messaging = messaging;
    this.#clusterId = clusterId;
    this.#newId = newId;
    this.#deliver = deliver;
    sendWhole.serve(messaging, (parcel) => this.#open(parcel));
    sendPart.serve(messaging, (part) => this.#assemble(part));
  }

  send(message: Message): void {
    const { to: host } = message;
    const parcel = { clusterId: this.#clusterId, text: JSON.stringify(message) };
    const isSmall = parcel.text.length <= maxPartLength;
    if (isSmall) sendWhole.call(this.#messaging, { host, shard: 0 }, parcel, messageTimeoutMs).catch(lose);
    else if (!this.#sendingTo.has(host)) this.#sendInParts(host, parcel).catch(lose);
  }

  async #sendInParts(host: HostId, { clusterId, text }: Parcel): Promise<void> {
    const whole = { clusterId, from: this.#messaging.self.host, transfer: this.#newId(), totalLength: text.length };
    this.#sendingTo.add(host);
    try {
      for (let offset = 0; offset < text.length; offset += maxPartLength) {
        const part = { ...whole, offset, text: text.slice(offset, offset + maxPartLength) };
        await sendPart.call(this.#messaging, { host, shard: 0 }, part, partTimeoutMs);
      }
    } finally {
      this.#sendingTo.delete(host);
    }
  }

  #assemble({ clusterId, from, transfer, offset, totalLength, text }: Part): void {
    if (offset === 0 && clusterId === this.#clusterId) this.#arriving.set(from, { transfer, text: "" });
    const arriving = this.#arriving.get(from);
    if (arriving?.transfer !== transfer || arriving.text.length !== offset) return;
    arriving.text += text;
    if (arriving.text.length < totalLength) return;
    this.#arriving.delete(from);
    this.#open({ clusterId, text: arriving.text });
  }

  #open({ clusterId, text }: Parcel): void {
    if (clusterId === this.#clusterId) this.#deliver(JSON.parse(text));
  }
}

function lose(): void {}
