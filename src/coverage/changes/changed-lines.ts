import { diagnose, plural } from '../../events/diagnose.js';
import type { Diagnostic } from '../../events/events.js';
import { lineRanges, rangeText } from '../line-ranges.js';
import { C_OR_CPP } from '../notes/source-kinds.js';
import type { ReportFile } from '../report.js';
import { someOf } from '../some-of.js';
import { ratioOf, sumRatios } from '../totals.js';
import { firstMisfit } from './place-diff.js';
import type { ChangedFile, Changes } from './review.js';
import type { SourcePlaces } from './source-places.js';
import type { FileDiff } from './unified-diff.js';

function allLines({ text, lines }: ReportFile): number[] {
  return Array.from({ length: Math.max(text?.length ?? 0, lines.at(-1)!.number) }, (_, index) => index + 1);
}

function changedFile(file: ReportFile, touched: ReadonlySet<number>): ChangedFile {
  const code = file.lines.filter(({ number }) => touched.has(number));
  const missed = code.filter(({ count }) => count === 0).map(({ number }) => number);
  return { touched: [...touched].sort((first, second) => first - second), lines: ratioOf(code), missed };
}

/** What the files of a diff are to a report. */
interface Touched {
  readonly lines: Map<ReportFile, number[]>;
  /** The first added line that a source does not hold. */
  readonly misfits: Map<ReportFile, number>;
  /** Sources that would count, but have no code in the report. */
  readonly unmeasured: Set<string>;
  /** Submodules with files of the report, of which the diff says only that they have changed. */
  readonly submodules: string[];
}

function touchedBy(diffs: readonly FileDiff[], places: SourcePlaces): Touched {
  const touched: Touched = { lines: new Map(), misfits: new Map(), unmeasured: new Set(), submodules: [] };
  for (const diff of diffs) {
    if (diff.added?.size === 0) continue;
    const files = places.filesAt(diff.path);
    if (diff.isSubmodule) {
      if (files.length > 0) touched.submodules.push(diff.path);
      continue;
    }
    for (const file of files) {
      touched.lines.set(file, [...(touched.lines.get(file) ?? []), ...(diff.added?.keys() ?? allLines(file))]);
      const misfit = file.text && firstMisfit(diff, file.text);
      if (misfit) touched.misfits.set(file, misfit);
    }
    // A file that was never added to git has no `added`, and is often just lying around.
    const isMissed = files.length === 0 && diff.added && C_OR_CPP.test(diff.path);
    const shown = isMissed ? places.shown(diff.path) : undefined;
    if (shown !== undefined) touched.unmeasured.add(shown);
  }
  return touched;
}

function warningsOf({ unmeasured, misfits, submodules }: Touched, against: string): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  if (unmeasured.size > 0) {
    const message = `the report has no code of ${plural(unmeasured.size, 'changed source')}, whose lines are not counted: ${someOf([...unmeasured])}`;
    diagnostics.push(diagnose('unmeasured-change', { input: against }, message));
  }
  if (misfits.size > 0) {
    const firstLines = Array.from(misfits, ([{ path }, line]) => `${path}:${line}`);
    const message = `the sources do not hold what the diff adds, so other lines may count as changed: ${someOf(firstLines)}`;
    diagnostics.push(diagnose('diff-mismatch', { input: against }, message));
  }
  for (const folder of submodules) {
    const message = `the submodule ${folder} has changed, but the diff does not say how, so its lines are not counted`;
    const remedy = `Run git -C ${folder} fetch --unshallow, or make the diff file with git diff --submodule=diff.`;
    diagnostics.push({ ...diagnose('unmeasured-change', { input: against }, message), remedy });
  }
  return diagnostics;
}

/**
 * The coverage of the lines that a diff adds, with a warning for each way in which a gate could pass wrongly.
 *
 * @param diffs With absolute paths.
 */
export function changedLines(
  against: string,
  diffs: readonly FileDiff[],
  places: SourcePlaces,
): { changes: Changes; diagnostics: Diagnostic[] } {
  const touched = touchedBy(diffs, places);
  const files = new Map<ReportFile, ChangedFile>();
  for (const file of places.files)
    if (touched.lines.has(file)) files.set(file, changedFile(file, new Set(touched.lines.get(file))));
  const lines = sumRatios(files.values(), (changed) => changed.lines);
  const doubtful = [...files.keys()].filter((file) => file.edited || touched.misfits.has(file)).map(({ path }) => path);

  return { changes: { against, lines, files, doubtful }, diagnostics: warningsOf(touched, against) };
}

/** The changed lines that did not run, as `3-5, 9`. Only the first `most` ranges are named. */
export function missedText({ lines }: ReportFile, { missed }: ChangedFile, most: number): string {
  const ranges = lineRanges(
    lines.map(({ number }) => number),
    missed,
  ).map(rangeText);
  return (ranges.length > most ? [...ranges.slice(0, most), '...'] : ranges).join(', ');
}
