import { closeSync, mkdirSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { attempt, errorCode, failure } from '../events/error.js';

/** A file or standard output. */
export interface OutputFile {
  /** Resolves when the data is on its way, so that a slow reader slows the writer. */
  write(data: string | Buffer): Promise<void>;
  /** Completes the file. */
  end(): void;
  /** Gives up a file that was not completed. */
  discard(): void;
}

function standardOutput(onClosedPipe: () => void): OutputFile {
  let closed = false;
  // The callback of write reports the error. Without a listener, it would also end the process.
  const ignore = (): void => {};
  process.stdout.on('error', ignore);
  const end = (): void => {
    if (!closed) process.stdout.off('error', ignore);
  };
  return {
    end,
    discard: end,
    write: (data) =>
      new Promise((done, fail) => {
        if (closed) return done();
        process.stdout.write(data, (error) => {
          closed ||= Boolean(error);
          if (errorCode(error) === 'EPIPE') onClosedPipe();
          if (error && errorCode(error) !== 'EPIPE') fail(failure('write to standard output', error));
          else done();
        });
      }),
  };
}

/**
 * @param path A file, or `-`.
 * @param atomic Readers see the old file until the new one is complete. Otherwise they see it grow.
 */
export function openOutputFile(path: string, atomic: boolean, onClosedPipe: () => void): OutputFile {
  if (path === '-') return standardOutput(onClosedPipe);
  const action = `write to ${path}`;
  return attempt(action, () => {
    mkdirSync(dirname(path), { recursive: true });
    const stats = statSync(path, { throwIfNoEntry: false });
    // A device or a pipe must be written to, not replaced.
    const target = atomic && (stats?.isFile() ?? true) ? (stats ? realpathSync(path) : path) : undefined;
    const written = target === undefined ? path : `${target}.${process.pid}.tmp`;
    // An old file is kept until there is something to put in its place.
    let fd: number | undefined;
    const open = (): number => (fd ??= openSync(written, 'w'));
    const close = (): void => {
      if (fd !== undefined) closeSync(fd);
      fd = undefined;
    };
    return {
      write: async (data) => attempt(action, () => writeFileSync(open(), data)),
      end: () =>
        attempt(action, () => {
          open();
          close();
          if (target) renameSync(written, target);
        }),
      discard() {
        close();
        if (target) rmSync(written, { force: true });
      },
    };
  });
}

/** Writes a whole document, in steps of a handy size. */
export async function writeDocument(
  path: string,
  pieces: Iterable<string | Buffer>,
  onClosedPipe: () => void,
): Promise<void> {
  const file = openOutputFile(path, true, onClosedPipe);
  try {
    let text = '';
    for (const piece of pieces) {
      if (typeof piece === 'string') text += piece;
      if (typeof piece === 'string' && text.length < 1 << 16) continue;
      await file.write(typeof piece === 'string' ? text : Buffer.concat([Buffer.from(text), piece]));
      text = '';
    }
    await file.write(text);
    file.end();
  } finally {
    file.discard();
  }
}
