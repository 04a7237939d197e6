/** The POSIX code of a failure from `Disk` or `Network`, such as `ENOENT`. */
export function errorCodeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

export function isDiskFull(error: unknown): boolean {
  return errorCodeOf(error) === "ENOSPC" || errorCodeOf(error) === "EDQUOT";
}
