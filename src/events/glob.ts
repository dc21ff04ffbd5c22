import picomatch from 'picomatch';
import type { Platform } from './paths.js';

/** A backslash, with the glob character that it escapes, if any. */
const BACKSLASH = /\\([*?[\]{}()!+@]?)/g;

/**
 * A glob as it was typed, with `/` as its separator, a capital drive letter, and no `./` in front or `/` at the end.
 * A backslash is a separator, unless it escapes a glob character. No name on Windows has a `*` or `?` to escape.
 *
 * @example
 * slashedGlob('.\\src\\ring\\[1\\].c'); // src/ring\[1\].c
 */
export function slashedGlob(given: string, platform: Platform = process.platform): string {
  const escapes = (next: string): boolean => next !== '' && !(platform === 'win32' && '*?'.includes(next));
  return given
    .replace(BACKSLASH, (escape, next: string) => (escapes(next) ? escape : `/${next}`))
    .replace(platform === 'win32' ? /(?<=.)\/{2,}/g : /\/{2,}/g, '/')
    .replace(/^(?:\.\/)+/, '')
    .replace(/(?<=.)\/$/, '')
    .replace(/^[a-z]:(?=\/)/, (drive) => drive.toUpperCase());
}

export interface GlobOptions {
  /** It may match from any folder of the path on. */
  readonly anyDepth?: boolean;
  /** If it names a folder, it matches all below that. */
  readonly folders?: boolean;
  readonly ignoreCase?: boolean;
}

/** Tests paths with `/` against a glob from {@link slashedGlob}. A name that starts with a dot is like any other. */
export function globMatcher(glob: string, options: GlobOptions = {}): (path: string) => boolean {
  const whole = (options.anyDepth ? '**/' : '') + glob.normalize('NFC');
  if (whole === '') return () => false;
  const matches = picomatch(options.folders ? [whole, `${whole}/**`] : [whole], {
    dot: true,
    nonegate: true,
    windows: false,
    nocase: options.ignoreCase,
  });
  return (path) => matches(path.normalize('NFC'));
}

/** Tests the names of tests. They are no paths, so `*` matches a `/` too. */
export function testMatcher(globs: readonly string[]): (name: string) => boolean {
  return picomatch([...globs], { dot: true, bash: true, windows: false });
}
