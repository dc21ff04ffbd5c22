import type { Report, ReportFile, ReportFunction, ReportLine } from '../../coverage/report.js';
import { printable } from '../../events/diagnose.js';
import { entry } from '../../gcov/entry.js';
import { uniqueNames } from './escape.js';
import { withinSource } from './within-source.js';

type Version = Report['lcovVersion'];

/** An LCOV tracefile, whose sections add up to the report. Names stay mangled, since genhtml demangles. */
export function* lcov({ files, tests = [], outsideTests = files, lcovVersion }: Report): Iterable<string> {
  for (const file of withinSource(outsideTests)) yield section('', file, lcovVersion);
  const unique = uniqueNames((name, copy) => `${name}_${copy}`);
  for (const test of tests) {
    // lcov allows only letters, digits and underscores.
    const name = unique(test.name.replace(/\W/g, '_'));
    for (const file of withinSource(test.files())) yield section(name, file, lcovVersion);
  }
}

function section(test: string, file: ReportFile, version: Version): string {
  const { path, lines, totals } = file;
  const hasConditions = version > 1 && totals.conditions.total > 0;
  return [
    `TN:${test}\nSF:${printable(path)}\n`,
    functionRecords(file, version),
    `FNF:${totals.functions.total}\nFNH:${totals.functions.covered}\n`,
    lines.map((line) => branchRecords(line, version)).join(''),
    `BRF:${totals.branches.total}\nBRH:${totals.branches.covered}\n`,
    hasConditions ? lines.map(conditionRecords).join('') : '',
    hasConditions ? `MCF:${totals.conditions.total}\nMCH:${totals.conditions.covered}\n` : '',
    lines.map(({ number, count }) => `DA:${number},${count}\n`).join(''),
    `LF:${totals.lines.total}\nLH:${totals.lines.covered}\nend_of_record\n`,
  ].join('');
}

function functionRecords({ functions }: ReportFile, version: Version): string {
  const unique = uniqueNames();
  // lcov 1 ends a name at a comma.
  const names = functions.map(({ name }) => unique(printable(name).replaceAll(',', '\\u002c')));
  // To lcov 2, all functions that start on a line are one, and must have one end.
  const ends = new Map<number, number>();
  for (const { line, endLine } of functions) ends.set(line, Math.max(endLine, ends.get(line) ?? 0));
  const place = ({ line }: ReportFunction): string => (version > 1 ? `${line},${ends.get(line)}` : `${line}`);
  return [
    ...functions.map((fn, index) => `FN:${place(fn)},${names[index]}\n`),
    ...functions.map(({ count }, index) => `FNDA:${count},${names[index]}\n`),
  ].join('');
}

function branchRecords({ number, count, branches }: ReportLine, version: Version): string {
  if (branches.length === 0) return '';
  // `-` is "never evaluated", and lcov 2 refuses a line that ran with nothing but those.
  const unreached = count > 0 && !branches.some(({ reached }) => reached) ? 0 : '-';
  // lcov 2 pairs the blocks of two files by their tags, and wants blocks and branches numbered with no gaps.
  const blocks = new Map<number, { id: number; size: number }>();
  const records = branches.map((branch) => {
    const block = entry(blocks, version > 1 ? branch.group : 0, () => ({ id: blocks.size, size: 0 }));
    const tag = version > 1 && branch.throws ? 'e' : version === 2 && branch.fallthrough ? 'f' : '';
    return `BRDA:${number},${tag}${block.id},${block.size++},${branch.reached ? branch.count : unreached}\n`;
  });
  return records.join('');
}

/** lcov knows a decision only by its line and size. So that two do not cover for each other, their terms are numbered on. */
function conditionRecords({ number, decisions = [] }: ReportLine): string {
  const termsSoFar = new Map<number, number>();
  let records = '';
  for (const { terms, notCoveredTrue, notCoveredFalse } of decisions) {
    const first = termsSoFar.get(terms) ?? 0;
    termsSoFar.set(terms, first + terms);
    for (let term = 0; term < terms; term++) {
      const record = (sense: string, missing: readonly number[]): string =>
        `MCDC:${number},${terms},${sense},${missing.includes(term) ? 0 : 1},${first + term},${first + term}\n`;
      records += record('t', notCoveredTrue) + record('f', notCoveredFalse);
    }
  }
  return records;
}
