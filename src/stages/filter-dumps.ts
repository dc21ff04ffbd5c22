import { filter, type MonoTypeOperatorFunction } from 'rxjs';
import type { CoverageEvent } from '../events/events.js';
import { globMatcher, slashedGlob, testMatcher } from '../events/glob.js';
import { isAbsolute, relativePath, tidyPath } from '../events/paths.js';
import { refuseUnknown } from '../events/options.js';

export interface FilterOptions {
  /** Globs for the objects to keep. One that does not start with `/` may match from any folder on. */
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  /** Globs for the tests to keep. Dumps that name no test are dropped. */
  readonly tests?: readonly string[];
}

/** An object's path is that of another machine, so there is no folder for a relative glob to start from. */
function objectMatcher(globs: readonly string[]): (path: string) => boolean {
  const matchers = globs.map((given) => {
    const glob = slashedGlob(given);
    // `src/*` means the objects in src itself, so only a name without a wildcard stands for a folder.
    const folders = !/[*?][^/]*$/.test(glob);
    return globMatcher(glob.replace(/^(?:[A-Z]:)?\/+/, ''), { anyDepth: !isAbsolute(glob), folders });
  });
  return (path) => matchers.some((matches) => matches(relativePath(tidyPath(path)).replace(/^(?:\.\.\/)+/, '')));
}

/**
 * Keeps the dumps of some objects or tests, and the diagnostics that may concern them. Put it after
 * {@link resolveRepeats}, which must see every dump.
 *
 * @example
 * events.pipe(filterDumps({ include: ['src/**'], exclude: ['*_test.gcda'] }));
 */
export function filterDumps(options: FilterOptions): MonoTypeOperatorFunction<CoverageEvent> {
  refuseUnknown(options);
  const { include = [], exclude = [], tests = [] } = options;
  const [included, excluded] = [objectMatcher(include), objectMatcher(exclude)];
  const tested = testMatcher(tests);
  const keepsPath = (path: string): boolean => (include.length === 0 || included(path)) && !excluded(path);
  return filter((event) => {
    if (event.type === 'mark') return true;
    const { test } = event.origin;
    const path = event.type === 'dump' ? event.path : event.object;
    if (path !== undefined && !keepsPath(path)) return false;
    return tests.length === 0 || (test === undefined ? event.type === 'diagnostic' : tested(test));
  });
}
