import { statSync } from 'node:fs';
import { diagnose } from '../../events/diagnose.js';
import type { Diagnostic } from '../../events/events.js';
import { absolutePath, isInside } from '../../events/paths.js';
import { readSavedText } from '../../sources/saved-text.js';
import { normalRealPath } from '../../sources/walk.js';
import type { SourceChoices } from '../notes/source-filter.js';
import type { Report } from '../report.js';
import { changedLines } from './changed-lines.js';
import { gitDiff } from './git-diff.js';
import { matchBaseline } from './match-baseline.js';
import { placeDiff } from './place-diff.js';
import { readBaseline } from './read-baseline.js';
import { SourcePlaces } from './source-places.js';
import { checkThresholds, judge, type Thresholds } from './thresholds.js';
import { type FileDiff, readUnifiedDiff } from './unified-diff.js';

/** What a report is compared with. */
export interface ReviewChoices extends Thresholds {
  /** A branch or commit, or a file with a unified diff. */
  readonly diff?: string;
  /** What `--json` wrote earlier, or an LCOV file. */
  readonly baseline?: string;
  /** The heading of HTML and Markdown. */
  readonly title?: string;
}

interface Diff {
  /** Gives its files with absolute paths, once the sources are known. */
  files(places: SourcePlaces): readonly FileDiff[];
  readonly diagnostics: readonly Diagnostic[];
}

/** A pipe counts too, as from `--diff <(svn diff)`. A folder may well have the name of a branch. */
function namesFile(path: string): boolean {
  try {
    return !statSync(path).isDirectory();
  } catch {
    return false;
  }
}

function readDiffFile(path: string): Diff {
  const text = readSavedText(path, 'the diff');
  const files = readUnifiedDiff(text, path);
  // A `git diff ... > FILE` that fails leaves an empty file too.
  const empty = diagnose('empty-diff', { input: path }, 'the diff is empty, so no line counts as changed');
  return { files: (places) => placeDiff(files, places), diagnostics: text.trim() === '' ? [empty] : [] };
}

function readDiff(diff: string, { root, base }: SourceChoices, buildFolders: readonly string[]): Diff {
  if (namesFile(diff)) return readDiffFile(diff);
  const start = absolutePath(root ?? base ?? '.');
  const { files, untracked } = gitDiff(diff, [start, absolutePath(base ?? '.')]);
  // What a build generates is nobody's change, even where git does not ignore it.
  const generated = buildFolders.map(normalRealPath).filter((folder) => !isInside(folder, normalRealPath(start)));
  const fresh = untracked.filter((path) => !generated.some((folder) => isInside(folder, path)));
  return { files: () => [...files, ...fresh.map((path) => ({ path, added: undefined }))], diagnostics: [] };
}

/**
 * Reads the diff and the baseline now, so that a mistake shows before any input is used up, and an output may replace
 * its own baseline. The function that it returns adds the comparisons and the verdicts to a report.
 */
export function prepareReview(
  choices: SourceChoices & ReviewChoices,
  buildFolders: readonly string[],
): (report: Report) => Report {
  checkThresholds(choices);
  const { diff: against, baseline: name, title } = choices;
  const diff = against === undefined ? undefined : readDiff(against, choices, buildFolders);
  const stored = name === undefined ? undefined : readBaseline(readSavedText(name, 'the baseline'), name);
  return (report) => {
    const places = new SourcePlaces(report.files, choices);
    const diffs = diff?.files(places) ?? [];
    const renames = new Map(diffs.flatMap(({ path, renamedFrom }) => (renamedFrom ? [[renamedFrom, path]] : [])));
    const changed = diff && changedLines(against!, diffs, places);
    const compared = stored && matchBaseline(name!, stored, places, renames);
    return {
      ...report,
      title,
      changes: changed?.changes,
      baseline: compared?.baseline,
      gates: judge(choices, places, report.unfound ?? [], changed?.changes),
      diagnostics: [report, diff, changed, compared].flatMap((part) => part?.diagnostics ?? []),
    };
  };
}
