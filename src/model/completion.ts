/**
 * Where an operation delivers its outcome: exactly one call, which may come before the operation returns. Request
 * paths use this in place of a promise so that their common case allocates none and takes no trip through the
 * microtask queue. Neither method may throw, and an operation that throws has not called either.
 */
export interface Completion<Value> {
  succeed(value: Value): void;
  fail(error: unknown): void;
}

/** For callers off the hot path. `keep` copies a value that is valid only while it is being delivered. */
export function completed<Value>(
  start: (completion: Completion<Value>) => void,
  keep: (value: Value) => Value = (value) => value,
): Promise<Value> {
  return new Promise((resolve, reject) => start({ succeed: (value) => resolve(keep(value)), fail: reject }));
}

export function deliver<Value>(outcome: Promise<Value>, completion: Completion<Value>): void {
  outcome.then(
    (value) => completion.succeed(value),
    (error: unknown) => completion.fail(error),
  );
}
