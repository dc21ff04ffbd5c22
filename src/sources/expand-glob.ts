import { existsSync, statSync } from 'node:fs';
import { attempt, CovpipeError } from '../events/error.js';
import { globMatcher, slashedGlob } from '../events/glob.js';
import { ignoresCase } from '../events/paths.js';
import { inLogOrder } from './log-order.js';
import { entriesBelow } from './walk.js';

const GLOB_CHARACTER = /[*?[{]/;

/** How many of a glob's leading parts name a folder as they stand. Such a name may well have a bracket in it. */
function fixedParts(parts: readonly string[]): number {
  let count = 0;
  const isFixed = (part: string): boolean =>
    !GLOB_CHARACTER.test(part) || existsSync(parts.slice(0, count + 1).join('/'));
  while (count < parts.length - 1 && isFixed(parts[count]!)) count++;
  return count;
}

/**
 * The files and folders that a glob names, sorted. What lies in a folder that matches is left out, since the folder is
 * read as a whole.
 */
export function expandGlob(given: string): string[] {
  const glob = slashedGlob(given);
  const parts = glob.split('/');
  const rest = parts.splice(fixedParts(parts));
  const base = parts.map((part) => `${part.replace(/\\(.)/g, '$1')}/`).join('');
  const matches = globMatcher(rest.join('/'), { ignoreCase: ignoresCase(glob) });
  const depth = glob.includes('**') ? Infinity : rest.length;
  const onlyFolders = /[/\\]$/.test(given);

  const found: string[] = [];
  const enters = (folder: string): boolean => {
    if (!matches(folder)) return folder.split('/').length < depth;
    found.push(folder);
    return false;
  };
  attempt(`search for ${given}`, () => {
    const entries = existsSync(base || '.') ? entriesBelow(base || '.', enters) : [];
    for (const { name } of entries.filter((entry) => matches(entry.name))) {
      const stats = statSync(base + name, { throwIfNoEntry: false });
      if (stats && (stats.isDirectory() || !onlyFolders)) found.push(name);
    }
  });
  if (found.length === 0)
    throw new CovpipeError(
      `cannot read ${given}: there is no such file or folder, and none matches it. Check the path.`,
    );
  return inLogOrder(found).map((name) => (base + name === '-' ? './-' : base + name));
}
