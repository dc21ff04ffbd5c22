import { compilePattern } from '../../events/error.js';

/** What a user chooses to leave out of the sources that count. Patterns are regular expressions. */
export interface ExclusionChoices {
  /** Whether markers such as `LCOV_EXCL_LINE` apply. Default: true. */
  readonly markers?: boolean;
  /** For source lines that do not count. */
  readonly excludeLinesOn?: string | readonly string[];
  /** For source lines whose branches do not count. */
  readonly excludeBranchesOn?: string | readonly string[];
  /** For the names of functions that do not count. */
  readonly excludeFunction?: string | readonly string[];
  /** Lines with only a brace, `else` or a comment do not count. */
  readonly excludeNoncode?: boolean;
  readonly excludeThrowBranches?: boolean;
}

export interface ExclusionOptions {
  readonly markers: boolean;
  readonly linesOn: readonly RegExp[];
  readonly branchesOn: readonly RegExp[];
  readonly functions: readonly RegExp[];
  readonly noncode: boolean;
  readonly throwBranches: boolean;
}

/** @throws CovpipeError for a bad regular expression. */
export function exclusionOptions(choices: ExclusionChoices): ExclusionOptions {
  return {
    markers: choices.markers ?? true,
    linesOn: compile('--exclude-lines-on', choices.excludeLinesOn),
    branchesOn: compile('--exclude-branches-on', choices.excludeBranchesOn),
    functions: compile('--exclude-function', choices.excludeFunction),
    noncode: choices.excludeNoncode ?? false,
    throwBranches: choices.excludeThrowBranches ?? false,
  };
}

export function needsText({ markers, linesOn, branchesOn, noncode }: ExclusionOptions): boolean {
  return markers || noncode || linesOn.length + branchesOn.length > 0;
}

function compile(flag: string, patterns: string | readonly string[] = []): RegExp[] {
  return [patterns].flat().map((pattern) => compilePattern(pattern, flag));
}
