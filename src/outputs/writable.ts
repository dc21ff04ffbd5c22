import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { attempt, CovpipeError } from '../events/error.js';

/** The path itself or its nearest parent that exists. On Windows even the drive or the share may be missing. */
function nearestExisting(path: string): string {
  let candidate = resolve(path);
  while (!existsSync(candidate)) {
    if (dirname(candidate) === candidate)
      throw new CovpipeError(`cannot write to ${path}: there is no drive or share ${candidate}. Choose another path.`);
    candidate = dirname(candidate);
  }
  return candidate;
}

/** Fails now, before any input is used up, if a file or folder cannot be written later. */
export function checkWritable(path: string, kind: 'file' | 'folder'): void {
  if (path === '-') return;
  const existing = nearestExisting(path);
  attempt(`write to ${path}`, () => {
    const wanted = existing === resolve(path) ? kind : 'folder';
    if (statSync(existing).isDirectory() !== (wanted === 'folder')) {
      throw new CovpipeError(
        `cannot write to ${path}: ${existing} is ${wanted === 'folder' ? 'no' : 'a'} folder. Choose another path.`,
      );
    }
    accessSync(existing, constants.W_OK);
  });
}
