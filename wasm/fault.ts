/** The reasons for `fail`, in the order of the messages in `src/storage/engine/faults.ts`. */
export enum Fault {
  OutOfMemory = 0,
  MalformedBlock = 1,
  MalformedMutation = 2,
  DecimalTooLong = 3,
  KeysOutOfOrder = 4,
}
