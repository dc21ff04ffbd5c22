import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { normalPath } from '../events/paths.js';

/** The folder, inside an output folder, for covpipe's own records. */
export const RECORDS = '.covpipe';

/** A file or a link below a folder. */
export interface Entry {
  /** Relative to that folder, with `/`. */
  readonly name: string;
  readonly isLink: boolean;
}

/** Says by its relative name whether a file or a subfolder is wanted. */
type Choice = (name: string) => boolean;

/** The files and links below a folder, sorted. Links to folders are not followed, since they can lead anywhere. */
export function entriesBelow(root: string, enters: Choice = () => true): Entry[] {
  const entries: Entry[] = [];
  const walk = (prefix: string): void => {
    const children = readdirSync(join(root, prefix), { withFileTypes: true });
    for (const child of children.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const name = prefix + child.name;
      if (child.isFile() || child.isSymbolicLink()) entries.push({ name, isLink: !child.isFile() });
      else if (child.isDirectory() && child.name !== RECORDS && enters(name)) walk(`${name}/`);
    }
  };
  walk('');
  return entries;
}

/** The names of the wanted files below a folder, sorted. Links to files count, as Bazel's output needs. */
export function filesBelow(root: string, wanted: Choice, enters?: Choice): string[] {
  return entriesBelow(root, enters)
    .filter(({ name, isLink }) => wanted(name) && (!isLink || isFile(join(root, name))))
    .map(({ name }) => name);
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** The one absolute path of a file: without links, and in the case that the disk has. A missing file keeps its own. */
export function realPath(path: string): string {
  // Only the system's own call corrects the case, but some drives of Windows do not answer it.
  for (const ask of [realpathSync.native, realpathSync]) {
    try {
      return ask(path);
    } catch {
      continue;
    }
  }
  return resolve(path);
}

/** The same, spelled as reports spell paths. */
export const normalRealPath = (path: string): string => normalPath(realPath(path));
