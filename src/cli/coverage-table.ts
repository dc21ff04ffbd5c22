import type { Report, ReportFile, ReportTest, Ratio } from '../coverage/report.js';
import { someOf } from '../coverage/some-of.js';
import { mostMissedFirst, percent, ratioText } from '../coverage/totals.js';
import { plural, printable } from '../events/diagnose.js';

const MAX_ROWS = 40;
const MAX_PATH = 56;
const KINDS = ['lines', 'branches', 'functions'] as const;

/** The line for CI to match. Its form is stable: `coverage: lines 91.2% (52/57), branches ..., functions ...`. */
export function totalLine({ totals }: Report): string {
  return `coverage: ${KINDS.map((kind) => `${kind} ${ratioText(totals[kind])}`).join(', ')}`;
}

/** A row for each file, or for those with the most missed lines if there are many, then the absent objects and the total. */
export function coverageTable(report: Report, { colour }: { colour: boolean }): string[] {
  const { files, totals, lost, notInLog } = report;
  const worst = new Set(mostMissedFirst(files).slice(0, MAX_ROWS));
  const shown = files.filter((file) => worst.has(file));
  const rest = `${plural(files.length - shown.length, 'more file')}, with no more missed lines than these; --html shows all`;
  return [
    ...(shown.length > 0 ? rows(shown, colour) : []),
    ...(shown.length < files.length ? [rest] : []),
    ...uncompiledRows(report),
    ...absent(notInLog, 'not in the log'),
    ...absent(lost, 'lost on the way'),
    ...(['conditions', 'paths'] as const).flatMap((kind) =>
      totals[kind].total ? [`${kind}: ${ratioText(totals[kind])}`] : [],
    ),
    ...(report.tests ? [testsLine(report.tests)] : []),
    totalLine(report),
  ];
}

function testsLine(tests: readonly ReportTest[]): string {
  const needed = tests.filter((test) => test.needed).length;
  return `tests: ${tests.length}, of which ${needed} ${needed === 1 ? 'is' : 'are'} needed to cover the same lines and branches`;
}

function rows(files: readonly ReportFile[], colour: boolean): string[] {
  const paths = files
    .map(({ path }) => printable(path))
    .map((path) => (path.length > MAX_PATH ? `...${path.slice(3 - MAX_PATH)}` : path));
  const pathWidth = Math.max('File'.length, ...paths.map((path) => path.length));
  const fraction = ({ covered, total }: Ratio): string => (total === 0 ? '' : `${covered}/${total}`);
  const widths = KINDS.map((kind) => Math.max(3, ...files.map(({ totals }) => fraction(totals[kind]).length)));
  const cell = (ratio: Ratio, column: number): string => {
    const share = percent(ratio).padStart(6);
    const code = ratio.covered >= 0.9 * ratio.total ? 32 : ratio.covered >= 0.75 * ratio.total ? 33 : 31;
    return `${colour && ratio.total > 0 ? `\x1b[${code}m${share}\x1b[0m` : share} ${fraction(ratio).padStart(widths[column]!)}`;
  };
  const titles = ['Lines', 'Branches', 'Functions'].map((title, column) => title.padStart(7 + widths[column]!));
  return [
    ['File'.padEnd(pathWidth), ...titles].join('   '),
    ...files.map(({ totals, incomplete }, index) =>
      [
        paths[index]!.padEnd(pathWidth),
        ...KINDS.map((kind, column) => cell(totals[kind], column)),
        incomplete ? 'data lost' : '',
      ]
        .join('   ')
        .trimEnd(),
    ),
  ];
}

function uncompiledRows({ notCompiled = [] }: Report): string[] {
  const rows = notCompiled.slice(0, MAX_ROWS).map((path) => `not compiled: ${printable(path)}`);
  const more = notCompiled.length - rows.length;
  return more > 0 ? [...rows, `not compiled: ${plural(more, 'more file')}; --html and --json show all`] : rows;
}

function absent(objects: readonly string[], why: string): string[] {
  if (objects.length === 0) return [];
  return [`${plural(objects.length, 'object')} ${why}, counted as not run: ${printable(someOf(objects))}`];
}
