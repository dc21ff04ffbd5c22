import { plural } from '../events/diagnose.js';
import { headerChecksum } from '../gcov/checksums.js';
import { entry } from '../gcov/entry.js';
import { countersOf, type FunctionCounts, functionsOf, type Image } from '../gcov/image.js';
import { ARC_KIND, CONDITION_KIND, type FunctionNotes, type Notes, PATH_KIND } from '../gcov/notes.js';
import { hexWord, releaseOf } from '../gcov/version.js';

const indexes = new WeakMap<Notes, Map<number, FunctionNotes>>();

export function functionsByIdent(notes: Notes): ReadonlyMap<number, FunctionNotes> {
  return entry(indexes, notes, () => new Map(notes.functions.map((fn) => [fn.ident, fn])));
}

/** How a function's counters contradict its notes, with both sides named; `undefined` if they fit. */
export function misfitOf(counts: FunctionCounts, fn: FunctionNotes | undefined): string | undefined {
  if (!fn) return `function ${hexWord(counts.ident)} is not in the notes`;
  const line = counts.checksums[0] ?? 0;
  const cfg = counts.checksums[1] ?? 0;
  if (line !== fn.lineChecksum) {
    return `${fn.name} has the line checksum ${hexWord(line)}, but ${hexWord(fn.lineChecksum)} in the notes`;
  }
  if (fn.cfgChecksum !== undefined && cfg !== fn.cfgChecksum) {
    return `${fn.name} has the flow checksum ${hexWord(cfg)}, but ${hexWord(fn.cfgChecksum)} in the notes`;
  }
  return (
    miscount(counts, fn, ARC_KIND, 'counter', fn.counters) ??
    (fn.decisions && miscount(counts, fn, CONDITION_KIND, 'condition counter', 2 * fn.decisions.length)) ??
    (fn.paths ? miscount(counts, fn, PATH_KIND, 'path counter', Math.ceil(fn.paths / 64)) : undefined)
  );
}

function miscount(
  counts: FunctionCounts,
  fn: FunctionNotes,
  kind: number,
  what: string,
  expected: number,
): string | undefined {
  const found = countersOf(counts, kind)?.length ?? 0;
  return found === expected ? undefined : `${fn.name} has ${plural(found, what)}, but ${expected} in the notes`;
}

/** How many of an image's functions fit the notes. */
export function countFitting(image: Image, notes: Notes): number {
  const byIdent = functionsByIdent(notes);
  return functionsOf(image).filter((counts) => !misfitOf(counts, byIdent.get(counts.ident))).length;
}

/** An empty record stands for an inline function that the linker took from another object. C has none of those. */
function mayHaveEmptyRecords({ functions, sources }: Notes): boolean {
  return functions.some(({ name }) => name.startsWith('_Z')) || !sources.some((source) => source.endsWith('.c'));
}

/** Whether the header checksum shows that the compiler emitted every function of the notes. */
function emittedAll({ checksum }: Image, { functions }: Notes): boolean {
  const all = functions.map(({ ident, lineChecksum, cfgChecksum = 0 }) => ({
    ident,
    checksums: [lineChecksum, cfgChecksum],
    counters: [],
  }));
  return checksum !== 0 && checksum === headerChecksum(all);
}

/**
 * The functions of the notes that an image has lost. A compiler can also list functions that it then does not emit, so
 * an image that is known to be whole lacks none: its header checksum proves that, and a summary suggests it, since the
 * runtimes that write one also write an end word.
 */
export function functionsMissing(image: Image, notes: Notes): readonly FunctionNotes[] {
  const present = functionsOf(image);
  const hasHoles = present.length < image.functions.length && !mayHaveEmptyRecords(notes);
  const looksWhole =
    image.functions.length >= notes.functions.length || (image.summaries.length > 0 && !emittedAll(image, notes));
  if (looksWhole && !hasHoles) return [];
  if (image.checksum !== 0 && image.checksum === headerChecksum(present)) return [];
  const idents = new Set(present.map(({ ident }) => ident));
  // GCC 4 omits functions so often that only a missing end means anything.
  const from = releaseOf(image.version) < 500 ? notes.functions.findLastIndex(({ ident }) => idents.has(ident)) + 1 : 0;
  return notes.functions.slice(from).filter(({ ident }) => !idents.has(ident));
}
