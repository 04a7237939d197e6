/** The bounds and the patience of a Raft server. Time is counted in its owner's ticks. */

export const defaultLimits = {
  /** A leader sends a heartbeat at every tick. A follower waits between this many and twice as many for one. */
  electionTicks: 10,
  /** How long a snapshot may be on its way before it is sent again. */
  snapshotTicks: 20,
  entriesPerAppend: 64,
  /** For each follower. */
  appendsInFlight: 8,
  /** Of one server, without an outcome yet. */
  openProposals: 256,
  /** Waiting for an owner that is slow to take effects. More are dropped, as the network might drop them. */
  queuedMessages: 4096,
};

export type Limits = Readonly<typeof defaultLimits>;
