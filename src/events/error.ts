/**
 * Wrong usage, a bad pipeline description, or an input or output that failed. The message names the place, the cause
 * and the remedy, and is fit to show as it is. Damaged data is never an error: it travels as a diagnostic.
 *
 * @example
 * await runPipeline(description).catch((error) => console.error(error instanceof CovpipeError ? error.message : error));
 */
export class CovpipeError extends Error {
  override readonly name = 'CovpipeError';
}

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  EACCES: 'permission denied. Check its owner and mode, or choose another path.',
  EPERM: 'the operation is not permitted. Check its owner and mode, or choose another path.',
  EROFS: 'the file system is read-only. Choose another path.',
  ENOSPC: 'the disk is full. Free some space and run the same command again.',
  EDQUOT: 'the disk quota is used up. Free some space and run the same command again.',
  EFBIG: 'the file would pass the size limit. Raise the limit and run the same command again.',
  EISDIR: 'it is a folder. Name a file.',
  ENOTDIR: 'a part of the path is a file, not a folder. Choose another path.',
  EEXIST: 'a file is in the way. Move it, or choose another path.',
  ELOOP: 'its symbolic links form a loop. Mend the links.',
  ENAMETOOLONG: 'the name is too long. Choose a shorter path.',
};

/** The `code` of a system error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** Turns a system error into a message for the user: `failure('read uart.log', error)`. A bug stays as it is. */
export function failure(action: string, error: unknown): unknown {
  const code = errorCode(error);
  if (code === undefined || !(error instanceof Error)) return error;
  return new CovpipeError(`cannot ${action}: ${CAUSES[code] ?? `${error.message}.`}`, { cause: error });
}

/** Runs `work`, and throws the {@link failure} of any error in it. */
export function attempt<T>(action: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw failure(action, error);
  }
}

/** A user's regular expression, without the flags that would give it a state. `what` names it in the error. */
export function compilePattern(pattern: string | RegExp, what: string): RegExp {
  try {
    return typeof pattern === 'string'
      ? new RegExp(pattern)
      : new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''));
  } catch (error) {
    const cause = error instanceof Error ? error.message.replace(/^.*: /s, '') : '';
    throw new CovpipeError(
      `${what} is no regular expression: ${cause} in /${String(pattern)}/. Put \\ before a character that is meant as it is.`,
    );
  }
}
