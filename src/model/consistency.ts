/** In the order of their codes in the native protocol. */
export const consistencyLevels = [
  "ANY",
  "ONE",
  "TWO",
  "THREE",
  "QUORUM",
  "ALL",
  "LOCAL_QUORUM",
  "EACH_QUORUM",
  "SERIAL",
  "LOCAL_SERIAL",
  "LOCAL_ONE",
] as const;

export type Consistency = (typeof consistencyLevels)[number];

export function isSerial(consistency: Consistency): boolean {
  return consistency === "SERIAL" || consistency === "LOCAL_SERIAL";
}
