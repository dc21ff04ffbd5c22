import { entry } from '../gcov/entry.js';
import { releaseOf } from '../gcov/version.js';
import { listFunction } from './list-function.js';
import { type CompiledObject, ListedFunction, type ListedSource } from './listing.js';
import { lineRulesOf } from './line-rules.js';

/**
 * What gcov would list for these objects together, by source.
 * `nameOf` names a source of an object; sources of equal name are one. Leaving out the `calls` saves time.
 */
export function listObjects(
  objects: readonly CompiledObject[],
  nameOf: (object: CompiledObject, source: string, index: number) => string,
  { calls }: { calls: boolean },
): ListedSource[] {
  const byName = new Map<string, ListedSource>();
  const firstBySource = new Map<ListedSource, Map<number, ListedFunction>>();
  const work = objects.map((object) => {
    const sources = object.notes.sources.map((recorded, index) => {
      const name = nameOf(object, recorded, index);
      return entry(byName, name, () => ({ name, functions: [], lines: new Map() }));
    });
    const functions = declareFunctions(object, sources);
    if (lineRulesOf(object.notes) === 'gcov') for (const fn of functions) joinGroup(fn, firstBySource);
    return { object, sources, functions };
  });
  for (const { object, sources, functions } of work) {
    const context = { notes: object.notes, rules: lineRulesOf(object.notes), sources, calls };
    for (const fn of functions) listFunction(fn, object.data.get(fn.notes.ident), context);
  }
  return [...byName.values()];
}

function declareFunctions({ notes, data, whole }: CompiledObject, sources: readonly ListedSource[]): ListedFunction[] {
  // Old gcov leaves out a function that was not emitted. After a loss that would hide code, so then it counts as zero.
  const onlyWithData = whole && lineRulesOf(notes) === 'old-gcov' && releaseOf(notes.version) >= 407;
  const functions: ListedFunction[] = [];
  for (const fn of notes.functions) {
    if ((fn.artificial && !notes.clang) || (onlyWithData && !data.has(fn.ident))) continue;
    const listed = new ListedFunction(fn, sources[fn.source]!);
    listed.source.functions.push(listed);
    functions.push(listed);
  }
  return functions;
}

function joinGroup(fn: ListedFunction, firstBySource: Map<ListedSource, Map<number, ListedFunction>>): void {
  const firstOnLine = entry(firstBySource, fn.source, () => new Map());
  const first = firstOnLine.get(fn.notes.startLine);
  if (!first) firstOnLine.set(fn.notes.startLine, fn);
  else {
    first.lines ??= new Map();
    fn.lines = new Map();
  }
}
