import type { MonoTypeOperatorFunction } from 'rxjs';
import { someOf } from '../coverage/some-of.js';
import { diagnose } from '../events/diagnose.js';
import type { CoverageEvent, Diagnostic } from '../events/events.js';
import { testMatcher } from '../events/glob.js';
import { stage } from '../stages/stage.js';

/** Ends with a notice for each glob that matched no test: a misspelt one would lower the figures without a word. */
export function noticeUnusedTests(globs: readonly string[]): MonoTypeOperatorFunction<CoverageEvent> {
  return stage((emit) => {
    const names = new Set<string>();
    let input: string | undefined;
    return {
      next(event) {
        if (event.type === 'dump') {
          input ??= event.origin.input;
          if (event.origin.test !== undefined) names.add(event.origin.test);
        }
        emit(event);
      },
      complete() {
        if (input !== undefined) unusedGlobs(globs, [...names], input).forEach(emit);
      },
    };
  });
}

function unusedGlobs(globs: readonly string[], names: readonly string[], input: string): Diagnostic[] {
  const known = names.length > 0 ? `the tests are ${someOf(names)}` : 'no dump names a test';
  return globs
    .filter((glob) => {
      const matches = testMatcher([glob]);
      return !names.some((name) => matches(name));
    })
    .map((glob) => ({
      ...diagnose('unused-glob', { input }, `--test ${glob} matches no test; ${known}`),
      remedy: 'Check its spelling, and that the target names its dumps.',
    }));
}
