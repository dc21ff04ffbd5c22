import { posix } from 'node:path';
import type { Count } from '../../coverage/count.js';
import type { Report, ReportFile, ReportFunction, ReportLine, Ratio, ReportTotals } from '../../coverage/report.js';
import { sumTotals, ratioOf, totalsOf } from '../../coverage/totals.js';
import { groupBy } from '../../gcov/entry.js';
import { markup, uniqueNames } from './escape.js';

/** Jenkins reads anything larger as 0, which is "not covered". */
const MAX_HITS = 2 ** 31 - 1;

/** Cobertura XML as Jenkins and GitLab read it: a package for each folder and a class for each file. */
export function* cobertura({ root, files, totals, demangle }: Report): Iterable<string> {
  const { lines, branches } = totals;
  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  yield `<coverage ${rates(totals)} lines-covered="${lines.covered}" lines-valid="${lines.total}"`;
  // The timestamp is required; a fixed one keeps equal coverage in equal files.
  yield ` branches-covered="${branches.covered}" branches-valid="${branches.total}" version="covpipe" timestamp="0">\n`;
  yield `<sources><source>${markup(root ?? '.')}</source></sources>\n<packages>\n`;
  const folders = groupBy(files, ({ path }) => posix.dirname(path));
  const packageName = uniqueNames();
  const className = uniqueNames();
  for (const [folder, members] of folders) {
    const name = packageName(folder.replace(/^\//, '').replaceAll('/', '.') || '.');
    yield `<package name="${markup(name)}" ${rates(sumTotals(members))}>\n<classes>\n`;
    for (const file of members) {
      const name = className(file.path.replace(/^\//, '').replace(/[./]/g, '_'));
      yield `<class name="${markup(name)}" filename="${markup(file.path)}" ${rates(file.totals)}>\n`;
      yield `<methods>\n${methods(file, demangle)}</methods>\n<lines>\n${file.lines.map(line).join('')}</lines>\n</class>\n`;
    }
    yield '</classes>\n</package>\n';
  }
  yield '</packages>\n</coverage>\n';
}

function rates({ lines, branches }: ReportTotals): string {
  return `line-rate="${rate(lines)}" branch-rate="${rate(branches)}" complexity="0"`;
}

function rate({ covered, total }: Ratio): number {
  if (covered === total) return 1;
  return covered === 0 ? 0 : Math.min(0.999999, Math.max(0.000001, Number((covered / total).toFixed(6))));
}

const hits = (count: Count): Count => (count > MAX_HITS ? MAX_HITS : count);

function line({ number, count, branches }: ReportLine): string {
  const start = `<line number="${number}" hits="${hits(count)}"`;
  const { covered, total } = ratioOf(branches);
  if (total === 0) return `${start} branch="false"/>\n`;
  const share = covered === 0 ? 0 : Math.max(1, Math.floor((100 * covered) / total));
  return `${start} branch="true" condition-coverage="${share}% (${covered}/${total})"/>\n`;
}

/** A method has the lines from its start to its end, which the instances of a template share if they were called. */
function methods({ functions, lines }: ReportFile, demangle: Report['demangle']): string {
  const unique = uniqueNames();
  let first = 0;
  const method = (fn: ReportFunction): string => {
    while (first < lines.length && lines[first]!.number < fn.line) first++;
    const own: ReportLine[] = [];
    for (let at = first; at < lines.length && lines[at]!.number <= fn.endLine; at++)
      own.push(fn.count > 0 ? lines[at]! : notRun(lines[at]!));
    const [name, signature] = splitSignature(unique(demangle(fn.name)));
    const start = `<method name="${markup(name)}" signature="${markup(signature)}" ${rates(totalsOf(own, []))}>`;
    return `${start}\n<lines>\n${own.map(line).join('')}</lines>\n</method>\n`;
  };
  return functions.map(method).join('');
}

function notRun(line: ReportLine): ReportLine {
  return { ...line, count: 0, branches: line.branches.map((branch) => ({ ...branch, count: 0 })) };
}

/** Splits before the parenthesis that the last one closes. */
function splitSignature(name: string): [name: string, signature: string] {
  for (let at = name.lastIndexOf(')'), depth = 0; at > 0; at--) {
    if (name[at] === ')') depth++;
    if (name[at] === '(' && --depth === 0) return [name.slice(0, at), name.slice(at)];
  }
  return [name, '()'];
}
