/** The user's files or options are at fault. The message names the file, the place and the remedy. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** A time step did not converge. The results of all earlier steps are on disk. */
export class ConvergenceError extends Error {
  override readonly name = 'ConvergenceError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}
