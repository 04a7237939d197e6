/** What Raft servers store and say to each other. Commands and the state that they build are opaque here. */

export type ServerId = string;

export interface EntryId {
  readonly term: number;
  readonly index: number;
}

export interface Entry<Command> extends EntryId {
  /** Missing in the entry with which a leader opens its term. */
  readonly command?: Command;
}

/** Stands for the log up to and including its index. */
export interface Snapshot<State> extends EntryId {
  readonly voters: readonly ServerId[];
  readonly state: State;
}

export interface Status {
  readonly role: "follower" | "pre-candidate" | "candidate" | "leader";
  readonly term: number;
  readonly leader: ServerId | undefined;
}

export interface Ballot {
  readonly term: number;
  readonly votedFor: ServerId | null;
}

/** All that a server needs after a restart. A new group starts from a snapshot at index 0. */
export interface Stored<Command, State> {
  readonly ballot: Ballot;
  readonly snapshot: Snapshot<State>;
  readonly entries: readonly Entry<Command>[];
}

/** With `pre`, a vote is only a forecast: its term is one that nobody has entered, and nothing is stored. */
export type MessageBody<Command, State> =
  | { readonly kind: "vote-request"; readonly pre: boolean; readonly last: EntryId }
  | { readonly kind: "vote"; readonly pre: boolean; readonly granted: boolean }
  | {
      readonly kind: "append";
      readonly previous: EntryId;
      readonly entries: readonly Entry<Command>[];
      readonly commitIndex: number;
    }
  | { readonly kind: "snapshot"; readonly snapshot: Snapshot<State> }
  /** The follower's log matches the leader's up to this index. */
  | { readonly kind: "accepted"; readonly index: number }
  /** It does not match where the leader tried, and at best up to this index. */
  | { readonly kind: "rejected"; readonly index: number };

export type Message<Command, State> = MessageBody<Command, State> & {
  readonly from: ServerId;
  readonly to: ServerId;
  readonly term: number;
};

/** What the owner of a server must do, in this order, before it turns to the next effects. */
export interface Effects<Command, State> {
  /** 1. Store these three durably, as one. A snapshot replaces the whole log. */
  readonly ballot: Ballot | undefined;
  readonly snapshot: Snapshot<State> | undefined;
  /** They replace any stored entries from the first one's index on. Then call `RaftServer.stored`. */
  readonly entries: readonly Entry<Command>[];
  /** 2. Send these. They may be lost, repeated or reordered. */
  readonly messages: readonly Message<Command, State>[];
  /** 3. Load the snapshot's state if there is one, and apply these. */
  readonly committed: readonly Entry<Command>[];
}
