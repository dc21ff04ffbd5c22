import { sep } from 'node:path';

/** Replaces the leading folders `from` by `to`. */
export interface PrefixRule {
  readonly from: string;
  readonly to: string;
}

const DRIVE = /^[A-Za-z]:(?=[\\/])/;

/** A path with `/` as its separator, no drive, and `.` and `..` resolved. A `..` that climbs out stays in front. */
export function tidyPath(path: string): string {
  if (!/[\\:]|\/\/|(?:^|\/)\.\.?(?:\/|$)/.test(path)) return path;
  const slashed = path.replace(DRIVE, '').replaceAll('\\', '/');
  const parts: string[] = [];
  for (const part of slashed.split('/')) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '' && part !== '.') parts.push(part);
  }
  return (slashed.startsWith('/') ? '/' : '') + parts.join('/');
}

/** Drops leading folders as `GCOV_PREFIX_STRIP` does: a drive, `.` and `..` each count, and the base name stays. */
export function stripFolders(path: string, levels: number): string {
  if (levels <= 0) return path;
  const parts = path.replace(/^[\\/]/, '').split(/[\\/]/);
  return parts.slice(Math.min(levels, parts.length - 1)).join('/');
}

/** Applies the first rule whose `from` is whole leading folders of the path, in either separator and any drive. */
export function mapPrefix(path: string, rules: readonly PrefixRule[]): string {
  if (rules.length === 0) return path;
  const tidy = tidyPath(path);
  for (const { from, to } of rules) {
    const folder = tidyPath(from).replace(/\/$/, '');
    if (tidy === folder) return to;
    if (!tidy.startsWith(`${folder}/`)) continue;
    const rest = tidy.slice(folder.length + 1);
    return to === '' ? rest : `${to.replace(/[\\/]$/, '')}/${rest}`;
  }
  return path;
}

/** The one copy of a text that V8 keeps for property names. Maps compare such keys by address, not letter by letter. */
export function interned(text: string): string {
  const holder = Object.create(null) as Record<string, boolean>;
  holder[text] = true;
  return Object.keys(holder)[0]!;
}

/** The answers are keys of maps, and a new string for each dump would have to be hashed each time. */
const relatives = new Map<string, string>();

/** Where a tidy path lies below an output folder. Paths with the same answer are the same object. */
export function relativePath(path: string): string {
  if (!path.startsWith('/')) return path;
  let relative = relatives.get(path);
  if (relative === undefined) {
    if (relatives.size >= 50_000) relatives.clear();
    relatives.set(path, (relative = interned(path.slice(1))));
  }
  return relative;
}

/** Whether `path` is `folder` or lies below it. Both are absolute paths of this machine. */
export function isInside(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}
