/** The bounds on one page of a SELECT, and on each step of the work behind it. */

/** The row that crosses this size is the page's last. */
export const pageBytes = 2 ** 20;

/** A page of a filtered or grouped read ends after examining this much, however few rows it has found. */
export const maxExaminedRows = 100_000;
export const maxExaminedBytes = 32 * 2 ** 20;

/** A long read lets other requests run after at most this many rows or tombstones, or this many partitions of an IN. */
export const stepRows = 2048;
export const stepTombstones = 10_000;
export const stepPartitions = 64;

/** A filter's first step is this short, in case the few rows that are wanted come early. Later ones double. */
export const firstStepRows = 32;

/** The partitions of an IN that are being read ahead of the current one. */
export const maxReadAhead = 7;

/** How long all the reads of one request may take, such as an aggregate's, unless USING TIMEOUT says otherwise. */
export const requestTimeoutMs = 3_600_000;
