/** How a merge ended, or what its sink wants next. The first four are also what the host sees. */
export enum Status {
  /** The range is exhausted. */
  Done = 0,
  /** The sink has all that it was asked for. */
  Full = 1,
  /** The run has done its share of work, and should go on after others have had a turn. */
  Paused = 2,
  /** A block has to be waited for. */
  Stalled = 3,
  /** The sink wants nothing more of the current partition. */
  PartitionDone = 4,
  Continue = 5,
}
