import { missedText } from '../../coverage/changes/changed-lines.js';
import { type Move, movedFiles, points, signed } from '../../coverage/changes/movement.js';
import type { Ratio, Report } from '../../coverage/report.js';
import { mostMissedFirst, percent, ratioText } from '../../coverage/totals.js';
import { placeText, plural } from '../../events/diagnose.js';
import type { Diagnostic } from '../../events/events.js';
import { KIND_TITLES, shownKinds } from './kinds.js';
import { code, plain, within } from './markdown-text.js';

// GitHub takes 65,536 characters in a comment. These, with three lists of names and the fixed text, stay under 60,000.
const ROOM = { losses: 9000, gates: 6000, changed: 18_000, files: 8000, warnings: 5000, names: 2000 };
const MAX_DIAGNOSTICS = 10;
const MAX_FILES = 15;
const MAX_RANGES = 50;

/** The lines of a block. An empty one is left out. */
type Block = readonly string[];

const figures = (ratio: Ratio): string => (ratio.total ? ratioText(ratio) : 'n/a');
const row = (...cells: string[]): string => `| ${cells.join(' | ')} |`;

function header(first: string, ...figures: string[]): string[] {
  return [row(first, ...figures), row(':--', ...figures.map(() => '--:'))];
}

function item({ origin, code: name, message }: Diagnostic): string {
  return `- ${code(placeText(origin))} ${name}: ${code(message)}`;
}

function folded(summary: string, rows: Block): Block {
  return rows.length === 0 ? [] : [`<details><summary>${summary}</summary>`, '', ...rows, '', '</details>'];
}

/** The first of `count` diagnostics, below a heading. */
function alert(heading: string, room: number, diagnostics: readonly Diagnostic[], count: number): Block {
  if (count === 0) return [];
  return [`⚠️ **${heading}**`, '', ...within(room, diagnostics.slice(0, MAX_DIAGNOSTICS).map(item), count)];
}

function gates({ gates = [] }: Report): Block {
  const failedFirst = gates.toSorted((first, second) => Number(first.met) - Number(second.met));
  return within(
    ROOM.gates,
    failedFirst.map(({ met, sentence }) => `- ${met ? '✅ Passed' : '❌ **Failed**'}: ${plain(sentence)}`),
  );
}

function totals({ totals, baseline, changes }: Report): Block {
  const rows = shownKinds(totals).map((kind) => {
    const before = kind === 'paths' ? { covered: 0, total: 0 } : baseline?.totals[kind];
    const change = baseline && before ? [percent(before), signed(points(totals[kind], before))] : [];
    return row(KIND_TITLES[kind], figures(totals[kind]), ...change);
  });
  const changed = changes
    ? [row('**Changed lines**', `**${figures(changes.lines)}**`, ...(baseline ? ['', ''] : []))]
    : [];
  return [...header('', 'Coverage', ...(baseline ? ['Baseline', 'Change'] : [])), ...rows, ...changed];
}

function changedLines({ changes }: Report): Block {
  if (!changes) return [];
  const { covered, total } = changes.lines;
  if (total === 0) return ['No line with code has changed in the sources of this report.'];
  if (covered === total) return ['Every changed line ran.'];
  const rows = [...changes.files]
    .filter(([, { missed }]) => missed.length > 0)
    .sort(([, first], [, second]) => second.missed.length - first.missed.length)
    .map(([file, changed]) => row(code(file.path), figures(changed.lines), missedText(file, changed, MAX_RANGES)));
  const head = [row('File', 'Changed lines', 'Did not run'), row(':--', '--:', ':--')];
  return ['### Changed lines that did not run', '', ...head, ...within(ROOM.changed, rows)];
}

function moved(report: Report): Block {
  const moves = movedFiles(report);
  if (moves.length === 0) return ["No file's coverage differs from the baseline."];
  const cells = ({ now, before }: Move, kind: 'lines' | 'branches'): string[] =>
    now ? [figures(now[kind]), before ? signed(points(now[kind], before[kind])) : 'new'] : ['', 'gone'];
  const rows = moves
    .slice(0, MAX_FILES)
    .map((move) => row(code(move.path), ...cells(move, 'lines'), ...cells(move, 'branches')));
  const head = header('File', 'Lines', 'Change', 'Branches', 'Change');
  return ['### Files that moved most', '', ...head, ...within(ROOM.files, rows, moves.length)];
}

/** Without a baseline, the files in which most is left to do. */
function weakest({ files }: Report): Block {
  const open = mostMissedFirst(files).filter(({ totals: { lines } }) => lines.covered < lines.total);
  if (open.length === 0) return [];
  const rows = open
    .slice(0, MAX_FILES)
    .map(({ path, totals }) => row(code(path), figures(totals.lines), figures(totals.branches)));
  const table = [...header('File', 'Lines', 'Branches'), ...within(ROOM.files, rows, open.length)];
  return ['### Files with the most lines that did not run', '', ...table];
}

function absent(report: Report): Block[] {
  const names = (paths: readonly string[], noun: string, state: string): Block =>
    folded(
      `${plural(paths.length, noun)} ${state}`,
      within(
        ROOM.names,
        paths.map((path) => `- ${code(path)}`),
      ),
    );
  return [
    names(report.lost, 'object', 'lost on the way, counted as not run'),
    names(report.notInLog, 'object', 'not in the log, counted as not run'),
    names(report.notCompiled ?? [], 'source', 'not compiled, and in no figure'),
  ];
}

/** A summary for a comment on a pull request, or for a job's page. */
export function* markdown(report: Report): Iterable<string> {
  const { losses, lossCount } = report;
  const warnings = report.diagnostics.filter(({ severity }) => severity === 'warning');
  const blocks = [
    [`## ${plain(report.title ?? 'Coverage')}`],
    alert(
      `${plural(lossCount, 'loss', 'losses')}: these figures lack some of the data.`,
      ROOM.losses,
      losses,
      lossCount,
    ),
    totals(report),
    gates(report),
    alert(plural(warnings.length, 'warning'), ROOM.warnings, warnings, warnings.length),
    changedLines(report),
    report.baseline ? moved(report) : weakest(report),
    ...absent(report),
  ];
  yield blocks.flatMap((lines) => (lines.length > 0 ? `${lines.join('\n')}\n` : [])).join('\n');
}
