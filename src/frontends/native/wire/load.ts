/** What all connections of a shard hold at the moment, to be held against `NativeLimits`. */
export class Load {
  requests = 0;
  requestBytes = 0;
  /** Of large frames that are still arriving. */
  partialBytes = 0;
  unsentBytes = 0;
}
