import { bitsSet } from '../../coverage/count.js';
import { conditionRatio, missingOutcomes } from '../../coverage/decisions.js';
import { listObjects } from '../../coverage/list-objects.js';
import {
  type ListedArc,
  functionsInOrder,
  type ListedDecision,
  type ListedFunction,
  type ListedLine,
  type ListedSource,
  linesInOrder,
} from '../../coverage/listing.js';
import type { Report } from '../../coverage/report.js';
import { withoutDots } from '../../events/paths.js';
import { releaseOf } from '../../gcov/version.js';

// Written as text, because JSON.stringify has no way to print a 64-bit integer as a number.
const quote = JSON.stringify;

/** One line for each object, as `gcov -b -j -t` of its compiler prints it. */
export function* gcovJson({ gcov, demangle }: Report): Iterable<string> {
  for (const object of gcov.objects) {
    const { notes } = object;
    const release = releaseOf(notes.version);
    // clang claims a version but has no JSON, so it gets that of GCC 12.
    const format = notes.clang ? 1200 : release;
    const cwd = notes.cwd === '' ? '' : `"current_working_directory": ${quote(gcov.mapped(notes.cwd))}, `;
    yield `{"format_version": "${format >= 1400 ? 2 : 1}", "gcc_version": "${Math.floor(release / 100)}.${release % 100}.0", `;
    yield `${cwd}"data_file": ${quote(object.name)}, "files": [`;
    const sources = listObjects([object], (_, source) => withoutDots(gcov.mapped(source)), { calls: format >= 1400 });
    for (const [index, source] of sources.entries()) {
      const functions = functionsInOrder(source).map((fn) => functionJson(fn, demangle, format));
      yield `${index > 0 ? ', ' : ''}{"file": ${quote(source.name)}, "functions": [${functions.join(', ')}], `;
      yield `"lines": [${linesJson(source, format).join(', ')}]}`;
    }
    yield ']}\n';
  }
}

function functionJson(fn: ListedFunction, demangle: Report['demangle'], release: number): string {
  const { name, startLine, startColumn, endLine, endColumn, blocks, paths = 0 } = fn.notes;
  const pathTotals = `, "total_prime_paths": ${paths}, "covered_prime_paths": ${bitsSet(fn.pathsTaken)}`;
  return (
    `{"name": ${quote(name)}, "demangled_name": ${quote(demangle(name))}, "start_line": ${startLine}, ` +
    `"start_column": ${startColumn}, "end_line": ${endLine}, "end_column": ${endColumn}, "blocks": ${blocks - 2}, ` +
    `"blocks_executed": ${fn.blocksExecuted}, "execution_count": ${fn.count}${release >= 1500 ? pathTotals : ''}}`
  );
}

/** For each line number: the lines of the group members that start there, then the line that is shared. */
function linesJson(source: ListedSource, release: number): string[] {
  const functions = functionsInOrder(source);
  const open: ListedFunction[] = [];
  const out: string[] = [];
  let next = 0;
  // Up to GCC 10 a function lasts until the next one starts.
  const closeBefore = (number: number): void => {
    while (release >= 1100 && open.length > 0 && endOf(open.at(-1)!) < number) open.pop();
  };
  const startUpTo = (number: number): void => {
    for (let fn = functions[next]; fn && fn.notes.startLine <= number; fn = functions[++next]) {
      closeBefore(fn.notes.startLine);
      if (fn.lines) for (const line of linesInOrder(fn.lines)) out.push(lineJson(line, fn, release));
      else open.push(fn);
    }
  };
  for (const line of linesInOrder(source.lines)) {
    startUpTo(line.number);
    closeBefore(line.number);
    out.push(lineJson(line, open.at(-1), release));
  }
  startUpTo(Infinity);
  return out;
}

/** A function whose end is not recorded, or lies in another file, stays open. */
function endOf({ notes }: ListedFunction): number {
  return notes.endLine >= notes.startLine ? notes.endLine : Infinity;
}

function lineJson(line: ListedLine, fn: ListedFunction | undefined, release: number): string {
  const { arcs = [], blockIds = [], decisions = [] } = line;
  const blocks = ({ from, to }: ListedArc): string => `"source_block_id": ${from}, "destination_block_id": ${to}`;
  const branch = (arc: ListedArc): string =>
    `{"count": ${arc.count}, "throw": ${arc.throws}, "fallthrough": ${arc.fallthrough}${release >= 1400 ? `, ${blocks(arc)}` : ''}}`;
  const name = fn ? `"function_name": ${quote(fn.notes.name)}, ` : '';
  const branches = arcs.filter(({ call }) => !call).map(branch);
  const common = `"line_number": ${line.number}, ${name}"count": ${line.count}, "unexecuted_block": ${line.unexecutedBlock}, "branches": [${branches.join(', ')}]`;
  if (release < 1400) return `{${common}}`;
  const calls = arcs.filter(({ call }) => call).map((arc) => `{${blocks(arc)}, "returned": ${arc.count}}`);
  const conditions = decisions.map(conditionJson);
  return `{${common}, "block_ids": [${blockIds.join(', ')}], "calls": [${calls.join(', ')}], "conditions": [${conditions.join(', ')}]}`;
}

function conditionJson(listed: ListedDecision): string {
  const decision = missingOutcomes(listed);
  const { covered, total } = conditionRatio([decision]);
  const missing = `"not_covered_true": [${decision.notCoveredTrue.join(', ')}], "not_covered_false": [${decision.notCoveredFalse.join(', ')}]`;
  return `{"count": ${total}, "covered": ${covered}, ${missing}}`;
}
