import { posix } from 'node:path';
import { add } from '../../coverage/count.js';
import { listObjects } from '../../coverage/list-objects.js';
import {
  functionsInOrder,
  type ListedFunction,
  type ListedLine,
  type ListedSource,
  type CompiledObject,
} from '../../coverage/listing.js';
import { windowsName } from '../../events/file-names.js';
import { foldedName } from '../../events/paths.js';
import type { Report } from '../../coverage/report.js';
import { groupBy } from '../../gcov/entry.js';
import { notesFileOf } from '../../gcov/notes-names.js';
import { releaseOf } from '../../gcov/version.js';
import { uniqueNames } from './escape.js';
import { arcRow, asBytes, conditionRows, countText, functionRow, row, type Style } from './gcov-rows.js';

const RULE = '------------------';

/** For each source, the annotated text of `gcov -b -c -g` on all objects together, under a flat name of its own. */
export function* gcovTexts({ gcov }: Report): Iterable<{ name: string; text: Buffer }> {
  const { objects } = gcov;
  const firstUse = new Map<string, { object: CompiledObject; name: string }>();
  const pathOf = (object: CompiledObject, name: string): string => {
    const path = gcov.pathOf(object, name);
    if (!firstUse.has(path)) firstUse.set(path, { object, name: posix.normalize(gcov.mapped(name)) });
    return path;
  };
  // A source with functions but no lines gets a file from llvm-cov, and none from gcov.
  const hasText = ({ name, lines, functions }: ListedSource): boolean =>
    lines.size > 0 || functions.some((fn) => fn.lines?.size || firstUse.get(name)!.object.notes.clang);
  const sources = listObjects(objects, pathOf, { calls: true }).filter(hasText);
  const names = fileNames(sources.map(({ name }) => name));
  for (const [index, source] of sources.entries()) {
    const { object, name } = firstUse.get(source.name)!;
    const { notes, runs } = object;
    const style = { release: notes.clang ? 0 : releaseOf(notes.version), stars: notes.marksUnexecuted };
    const header = [`Source:${name}`];
    if (objects.length === 1) {
      header.push(`Graph:${notesFileOf(object.name)}`, `Data:${runs ? object.name : '-'}`, `Runs:${runs}`);
      if (style.release < 900) header.push(`Programs:${Math.min(1, runs)}`);
    }
    const rows = [
      ...header.map((text) => row('-', 0, asBytes(text))),
      ...annotate(source, gcov.bytesOf(source.name), style),
    ];
    yield { name: names[index]!, text: Buffer.from(`${rows.join('\n')}\n`, 'latin1') };
  }
}

/** `util.c.gcov`; where base names collide, with as many folders as tell them apart: `drivers#util.c.gcov`. */
function fileNames(paths: readonly string[]): string[] {
  const parts = paths.map((path) => path.split('/').filter((part) => part !== ''));
  let names = parts.map((own) => own.at(-1) ?? '');
  for (let depth = 2; parts.some((own) => own.length >= depth); depth++) {
    const uses = groupBy(names, (name) => name.toLowerCase());
    names = names.map((name, index) =>
      uses.get(name.toLowerCase())!.length > 1 ? parts[index]!.slice(-depth).join('#') : name,
    );
  }
  // Some file systems ignore case, and most end a name at 255 bytes.
  const unique = uniqueNames((name, copy) => `${name}~${copy}`);
  return names.map((name) => {
    let safe = name.replace(/[\0-\x1f\x7f<>:"\\|?*]/g, '_').replace(/^\.\./, '^');
    while (Buffer.byteLength(safe) > 230) safe = safe.slice(1).replace(/^[\udc00-\udfff]/, '');
    if (process.platform === 'win32') safe = windowsName(safe);
    const folded = foldedName(safe);
    return `${safe}${unique(folded).slice(folded.length)}.gcov`;
  });
}

function annotate(source: ListedSource, bytes: Buffer | undefined, style: Style): string[] {
  const text = bytes?.toString('latin1').split('\n') ?? [];
  if (text.at(-1) === '') text.pop();
  const pooled = poolLines(source);
  const starting = groupBy(functionsInOrder(source), ({ notes }) => notes.startLine);
  // Past the end of the text, or without it, only the lines with something to say are listed.
  const beyond = [...new Set([...pooled.keys(), ...starting.keys()])].filter((number) => number > text.length);
  const numbers = text.map((_, index) => index + 1);
  if (!bytes || style.release > 0)
    for (const number of beyond.sort((first, second) => first - second)) numbers.push(number);

  const rows: string[] = [];
  const putLine = (number: number, line: ListedLine | undefined): void => {
    rows.push(row(countText(line, style), number, text[number - 1] ?? '/*EOF*/'));
    line?.arcs?.forEach((arc, index) => rows.push(arcRow(arc, index, style)));
    line?.decisions?.forEach((decision) => rows.push(...conditionRows(decision)));
  };
  const putMember = (fn: ListedFunction): void => {
    const { name, startLine, endLine } = fn.notes;
    rows.push(RULE, `${asBytes(name)}:`, functionRow(fn, style));
    for (let at = numbers.indexOf(startLine); at >= 0 && numbers[at]! <= endLine; at++) {
      putLine(numbers[at]!, fn.lines?.get(numbers[at]!));
    }
  };
  // After the last line of code gcov only copies text: no function that starts there, no group that ends there.
  // From GCC 15, the end of a function counts as code.
  const ends = style.release >= 1500 ? source.functions.map(({ notes }) => notes.endLine) : [];
  const lastCode = [...pooled.keys(), ...ends].reduce((highest, number) => Math.max(highest, number), 0);
  let group: ListedFunction[] = [];
  let groupEnd = 0;
  numbers.forEach((number, index) => {
    const functions = group.length > 0 || number > lastCode ? [] : (starting.get(number) ?? []);
    if (functions.some((fn) => fn.lines)) {
      group = functions;
      groupEnd = group.reduce((end, { notes }) => Math.max(end, notes.endLine), 0);
    } else for (const fn of functions) rows.push(functionRow(fn, style));
    putLine(number, pooled.get(number));
    if (group.length === 0 || groupEnd > lastCode || (numbers[index + 1] ?? Infinity) <= groupEnd) return;
    group.forEach(putMember);
    rows.push(RULE);
    group = [];
  });
  return rows;
}

/** The shared lines, with the counts and flags of the group members added. */
function poolLines({ lines, functions }: ListedSource): Map<number, ListedLine> {
  const pooled = new Map(lines);
  for (const line of functions.flatMap((fn) => [...(fn.lines?.values() ?? [])])) {
    const shared = pooled.get(line.number);
    pooled.set(line.number, {
      number: line.number,
      onlyInitializer: line.onlyInitializer,
      blockIds: line.blockIds,
      arcs: shared?.arcs,
      decisions: shared?.decisions,
      count: add(line.count, shared?.count ?? 0),
      unexecutedBlock: line.unexecutedBlock || (shared?.unexecutedBlock ?? false),
      exceptional: line.exceptional && (shared?.exceptional ?? true),
    });
  }
  return pooled;
}
