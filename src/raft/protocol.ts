/** What Raft servers store and say to each other. Commands and the state that they build are opaque here. */

export type ServerId = string;

export interface Configuration {
  readonly voters: readonly ServerId[];
  /** Empty except during a change of voters, when every decision needs a majority of these as well. */
  readonly formerVoters: readonly ServerId[];
  /** They get the log, and have no say. */
  readonly nonVoters: readonly ServerId[];
}

export interface EntryId {
  readonly term: number;
  readonly index: number;
}

/** Names a proposal or a read barrier. A session is one server from a start to its end. */
export interface RequestId {
  readonly session: string;
  readonly sequence: number;
}

/** The entry with which a leader opens its term has neither a command nor a configuration. */
export interface Entry<Command> extends EntryId {
  readonly command?: Command;
  readonly origin?: RequestId;
  /** In force on a server from the moment that it has the entry. */
  readonly configuration?: Configuration;
}

/** Stands for the log up to and including its index. */
export interface Snapshot<State> extends EntryId {
  readonly configuration: Configuration;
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

/** All that a server needs after a restart. One that is yet to be added starts at index 0 with no members. */
export interface Stored<Command, State> {
  readonly ballot: Ballot;
  readonly snapshot: Snapshot<State>;
  readonly entries: readonly Entry<Command>[];
  readonly commitIndex: number;
}

/** With `pre`, a vote is only a forecast: its term is one that nobody has entered, and nothing is stored. */
type Election =
  | { readonly kind: "vote-request"; readonly pre: boolean; readonly last: EntryId }
  | { readonly kind: "vote"; readonly pre: boolean; readonly granted: boolean };

/** A follower's answer repeats the `round`, which tells the leader that it still led after the round began. */
export type FromLeader<Command, State> =
  | {
      readonly kind: "append";
      readonly previous: EntryId;
      readonly entries: readonly Entry<Command>[];
      readonly commitIndex: number;
      readonly round: number;
    }
  | { readonly kind: "snapshot"; readonly snapshot: Snapshot<State> }
  /** All that was committed before the barrier was asked for lies at or below this index. */
  | { readonly kind: "barrier"; readonly id: RequestId; readonly index: number }
  | { readonly kind: "take-over" };

export type ToLeader<Command> =
  /** The follower's log matches the leader's up to this index. */
  | { readonly kind: "accepted"; readonly index: number; readonly round: number }
  /** It does not match at the index `tried`, and at best up to `index`. */
  | { readonly kind: "rejected"; readonly tried: number; readonly index: number; readonly round: number }
  /** The sender no longer waits for any proposal before `oldestSequence`. */
  | { readonly kind: "proposal"; readonly id: RequestId; readonly oldestSequence: number; readonly command: Command }
  | { readonly kind: "barrier-request"; readonly id: RequestId };

export type MessageBody<Command, State> = Election | FromLeader<Command, State> | ToLeader<Command>;

export type Message<Command, State> = MessageBody<Command, State> & {
  readonly from: ServerId;
  readonly to: ServerId;
  readonly term: number;
};

/** A dropped proposal will never be committed. One is unknown if a snapshot hides the entries among which it may be. */
export type Outcome = "committed" | "dropped" | "unknown";

/** To be stored durably, as one. What is undefined stays as it was. */
export interface Update<Command, State> {
  readonly ballot: Ballot | undefined;
  /** Replaces the whole log. */
  readonly snapshot: Snapshot<State> | undefined;
  /** They replace any stored entries from the first one's index on. */
  readonly entries: readonly Entry<Command>[];
  /** Stored so that a restart applies at least what was applied before it, without hearing from anybody. */
  readonly commitIndex: number | undefined;
}

/**
 * What the owner of a server must do, in this order, before it turns to the next effects:
 * 1. Store the update, and call `RaftServer.stored`.
 */
export interface Effects<Command, State> extends Update<Command, State> {
  /** 2. Send these. They may be lost, repeated or reordered. */
  readonly messages: readonly Message<Command, State>[];
  /** 3. Load the snapshot's state if there is one, and apply these. */
  readonly committed: readonly Entry<Command>[];
  /** 4. Tell those who wait: for proposals by their numbers, and for every read barrier up to this one. */
  readonly outcomes: readonly (readonly [proposal: number, outcome: Outcome])[];
  readonly passedBarrier: number | undefined;
}
