import { textDigest } from '../gcov/digests.js';
import type { Platform } from './paths.js';

/** What a file system makes of names. */
export interface NameRules {
  /** It refuses the names that Windows does. */
  readonly windows: boolean;
  /** Equal for names that it takes for one file. */
  readonly keyOf: (name: string) => string;
}

/** `caseless` is a fact about the disk: Linux can mount one that ignores case, and macOS one that does not. */
export function nameRules(platform: Platform, caseless: boolean): NameRules {
  const ignoresForm = platform === 'darwin' || (caseless && platform !== 'win32');
  const keyOf = (name: string): string => {
    const composed = ignoresForm ? name.normalize('NFC') : name;
    return caseless ? composed.toUpperCase().toLowerCase() : composed;
  };
  return { windows: platform === 'win32', keyOf };
}

const REFUSED_CHARACTERS = /[\0-\x1f<>:"|?*]|[. ]$/g;
/** The name of a device stays one with any extension. */
const DEVICE = /^(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d\xb9\xb2\xb3]) *(?:\.|$)/i;
const MARK = /~[a-p]{8}(?=[./]|$)/g;

/** `ring.c.gcda` becomes `ring~fnebeack.c.gcda`, with a digest of the `original` that it stands for. */
function marked(name: string, original: string): string {
  return name.replace(/(?=\.|$)/, `~${textDigest(original).slice(0, 8)}`);
}

/** A path without the marks that {@link windowsName} and {@link twinName} put into it. */
export function unmarked(path: string): string {
  return path.replace(MARK, '');
}

/** A relative path that Windows accepts. Only the parts that it refuses change: `aux/a.gcda` to `aux~MARK/a.gcda`. */
export function windowsName(path: string): string {
  const parts = path.split('/').map((part) => {
    const plain = part.replace(REFUSED_CHARACTERS, '_');
    return plain === part && !DEVICE.test(part) ? part : marked(plain, part);
  });
  return parts.join('/');
}

/** The name for a file whose own is taken by one that differs only in case or Unicode form. */
export function twinName(path: string): string {
  const start = path.lastIndexOf('/') + 1;
  return path.slice(0, start) + marked(path.slice(start), path);
}

/** Where a wanted name is written. */
export interface Placement {
  readonly file: string;
  /** The other name that would have been the same file, if there is one. */
  readonly twin?: string;
}

/**
 * Gives each wanted name a file of its own. A name stays where the folder has it already.
 * @param held The names in the folder, spelled as they were written.
 */
export function placeNames(
  wanted: readonly string[],
  held: readonly string[],
  rules: NameRules,
): Map<string, Placement> {
  const holders = new Map(held.toReversed().map((name) => [rules.keyOf(name), name]));
  const holds = (name: string): boolean => holders.get(rules.keyOf(name)) === name;
  const hasMarks = held.some((name) => name !== unmarked(name));
  const place = (name: string): Placement => {
    if (holds(name)) return { file: name };
    // The folder may have been begun on another system.
    const earlier = hasMarks ? [windowsName(name), twinName(windowsName(name)), twinName(name)].find(holds) : undefined;
    const accepted = rules.windows ? windowsName(name) : name;
    const holder = holders.get(rules.keyOf(accepted));
    const twin = holder === accepted ? undefined : holder;
    const file = earlier ?? (twin === undefined ? accepted : twinName(accepted));
    holders.set(rules.keyOf(file), file);
    return { file, twin };
  };
  return new Map(wanted.map((name) => [name, place(name)]));
}
