import { missedText } from '../coverage/changes/changed-lines.js';
import { type Move, movedFiles, points, signed } from '../coverage/changes/movement.js';
import { COMPARED, type ComparedTotals } from '../coverage/changes/review.js';
import type { Report } from '../coverage/report.js';
import { percent, ratioText } from '../coverage/totals.js';
import { plural, printable } from '../events/diagnose.js';

const MAX_FILES = 20;
const MAX_RANGES = 20;

function indented(rows: readonly string[]): string[] {
  const rest = rows.length > MAX_FILES ? [`${plural(rows.length - MAX_FILES, 'more file')}; --html shows all`] : [];
  return [...rows.slice(0, MAX_FILES), ...rest].map((row) => `  ${printable(row)}`);
}

/** `lines -25.0 (was 100.0%), branches ...`, for the kinds that both sides have. */
function movement(now: ComparedTotals, before: ComparedTotals, wanted: (change: number) => boolean): string {
  const parts = COMPARED.flatMap((kind) => {
    const change = points(now[kind], before[kind]);
    return change !== undefined && wanted(change) ? `${kind} ${signed(change)} (was ${percent(before[kind])})` : [];
  });
  return parts.join(', ');
}

function baselineLines(report: Report): string[] {
  if (!report.baseline) return [];
  const row = ({ path, now, before }: Move): string =>
    `${path}: ${!now ? 'gone' : !before ? `new, lines ${percent(now.lines)}` : movement(now, before, Boolean)}`;
  return [
    `baseline: ${movement(report.totals, report.baseline.totals, () => true)}`,
    ...indented(movedFiles(report).map(row)),
  ];
}

/** The form of its first line is stable: `changed: lines 50.0% (1/2)`. */
function changeLines({ changes }: Report): string[] {
  if (!changes) return [];
  const rows = [...changes.files].flatMap(([file, changed]) =>
    changed.missed.length > 0 ? `${file.path}: ${missedText(file, changed, MAX_RANGES)} did not run` : [],
  );
  return [`changed: lines ${ratioText(changes.lines)}`, ...indented(rows)];
}

/** What the terminal says of `--baseline` and `--diff`. */
export function reviewLines(report: Report): string[] {
  return [...baselineLines(report), ...changeLines(report)];
}
