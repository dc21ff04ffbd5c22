import { posix, resolve } from 'node:path';

// Logs and notes hold the paths of the machine that compiled, so paths are handled as text, with either separator.

export type Platform = NodeJS.Platform;

/** Replaces the leading folders `from` by `to`. */
export interface PrefixRule {
  readonly from: string;
  readonly to: string;
}

const DRIVE = /^[A-Za-z]:(?=[\\/])/;
const SHARE = /^\/\/[^/]+\/[^/]+/;

export function isAbsolute(path: string): boolean {
  return /^(?:[A-Za-z]:)?[\\/]/.test(path);
}

export function hasDrive(path: string): boolean {
  return DRIVE.test(path);
}

/** The path of an object: with `/`, no drive, and `.` and `..` resolved. A `..` that climbs out stays in front. */
export function tidyPath(path: string): string {
  const isTidy = !/[\\:]|\/\/|(?:^|\/)\.\.?(?:\/|$)/.test(path);
  return isTidy ? path : withoutDots(path.replace(DRIVE, '').replaceAll('\\', '/'));
}

/** Without `.`, doubled slashes, and folders that a `..` leaves again. A part with a backslash may be several, and stays. */
export function withoutDots(path: string): string {
  const parts: string[] = [];
  for (const part of path.split('/')) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..' && !parts.at(-1)!.includes('\\')) parts.pop();
    else if (part !== '' && part !== '.') parts.push(part);
  }
  return (path.startsWith('/') ? '/' : '') + parts.join('/');
}

/** Splits off `C:`, or on Windows `//server/share`. Elsewhere two slashes mean no more than one. */
export function splitVolume(path: string, platform: Platform): [volume: string, rest: string] {
  // \\?\C:\fw and \\?\UNC\server\share are the long forms of C:\fw and \\server\share.
  const slashed = path
    .replaceAll('\\', '/')
    .replace(/^\/\/\?\/UNC\//i, '//')
    .replace(/^\/\/\?\//, '');
  const share = platform === 'win32' ? SHARE.exec(slashed)?.[0] : undefined;
  const volume = share ?? DRIVE.exec(slashed)?.[0].toUpperCase() ?? '';
  return [volume, slashed.slice(volume.length)];
}

/** The path of a file that may be opened: tidy, but with its drive or share, and with no separator at the end. */
export function normalPath(path: string, platform: Platform = process.platform): string {
  const [volume, rest] = splitVolume(path, platform);
  const tidy = tidyPath(rest)
    .replace(/^(?:\/\.\.(?=\/|$))+\/?/, '/')
    .replace(/(?<=.)\/$/, '');
  return volume + (tidy || (volume ? '/' : '.'));
}

/** A normal path, from a folder and a path that starts there unless it is absolute. */
export function pathFrom(folder: string, path: string, platform: Platform = process.platform): string {
  return normalPath(isAbsolute(path) || folder === '' ? path : `${folder.replace(/\/$/, '')}/${path}`, platform);
}

/** A path that the user gave, made absolute and normal. */
export function absolutePath(path: string): string {
  return normalPath(hasDrive(path) ? path : resolve(path));
}

/** A normal folder and those above it, nearest first. */
export function withAncestors(folder: string, platform: Platform = process.platform): string[] {
  const [volume, rest] = splitVolume(folder, platform);
  const parent = posix.dirname(rest || '/');
  return parent === (rest || '/') || parent === '.' ? [folder] : [folder, ...withAncestors(volume + parent, platform)];
}

/** Whether another case names the same file: on Windows and macOS, and in a path that was recorded on Windows. */
export function ignoresCase(path: string, platform: Platform = process.platform): boolean {
  return platform === 'win32' || platform === 'darwin' || hasDrive(path);
}

/** Equal for names that a file system which ignores case and Unicode form takes for one. */
export function foldedName(name: string): string {
  return name.normalize('NFC').toUpperCase().toLowerCase();
}

/** The rest of a path below a folder, or `undefined` if it lies elsewhere. Both are normal. */
export function pathBelow(folder: string, path: string, platform: Platform = process.platform): string | undefined {
  const prefix = folder.endsWith('/') ? folder : `${folder}/`;
  if (path.startsWith(prefix)) return path.slice(prefix.length);
  if (!ignoresCase(prefix, platform)) return undefined;
  const depth = prefix.split('/').length - 1;
  return foldedName(path).startsWith(foldedName(prefix)) ? path.split('/').slice(depth).join('/') : undefined;
}

/** Whether `path` is `folder` or lies below it. Both are absolute. */
export function isInside(folder: string, path: string, platform: Platform = process.platform): boolean {
  return pathBelow(normalPath(folder, platform), `${normalPath(path, platform)}/`, platform) !== undefined;
}

/** Where a tidy path lies below an output folder. Paths with the same answer are the same object. */
export function relativePath(path: string): string {
  return path.startsWith('/') ? path.slice(1) : path;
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
