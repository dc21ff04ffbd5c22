import { statSync } from 'node:fs';
import { posix } from 'node:path';
import { diagnose } from '../../events/diagnose.js';
import type { Diagnostic } from '../../events/events.js';
import { pathBelow, withAncestors } from '../../events/paths.js';
import { entry } from '../../gcov/entry.js';
import { type FunctionPlace, placeOf } from '../function-place.js';
import type { Report } from '../report.js';
import { type OtherRevision, otherRevisions, type SourceUse } from '../revisions.js';
import { someOf } from '../some-of.js';
import { SourceCheck } from '../source-check.js';
import type { SummedSource } from '../finish-file.js';
import type { BuiltObject } from './add-object.js';
import { isHeader, stem } from './source-kinds.js';

type Use = SourceUse & { readonly built: BuiltObject; readonly places: FunctionPlace[] };

/**
 * Build folders outlive their sources. Leaves out what objects say of a source that was deleted, or of another revision
 * than the one that counts, and notes on each source whether it was edited after the build. `project` is the root.
 */
export function leaveOutStale(
  objects: readonly BuiltObject[],
  project: string,
  demangle: Report['demangle'],
): Diagnostic[] {
  const usesOf = usesBySource(objects);
  const found = [...usesOf.keys()].filter(({ text }) => text).map(({ path }) => path);
  // Folders that have sources today. A source that is missing from anywhere else may just be on another machine.
  const present = new Set(found.map((path) => (pathBelow(project, path) ? project : posix.dirname(path))));
  const diagnostics: Diagnostic[] = [];
  for (const [source, uses] of usesOf) {
    const deleted = !source.text && withAncestors(source.path).some((folder) => present.has(folder));
    if (deleted && uses.every(({ built }) => built.dumps === 'none')) {
      for (const { built } of uses) leaveOut(built, source);
      const message = `${source.shown} no longer exists and was not in the log, so it does not count. Its notes are left over from an earlier build`;
      diagnostics.push(diagnose('stale-notes', { input: uses[0]!.built.file.path }, message));
      continue;
    }
    const check = source.text && new SourceCheck(source.text);
    const others = otherRevisions(uses, check);
    for (const { use } of others) leaveOut(use.built, source);
    // Its figures lack what the other revision counted.
    source.incomplete ||= others.some(({ use }) => use.built.dumps !== 'none');
    if (others.length > 0) diagnostics.push(describeRevisions(source, others, demangle));
    const kept = uses.filter(({ built }) => !built.leftOut.has(source));
    source.edit = check && firstContradiction(kept, check, demangle);
  }
  return diagnostics;
}

function usesBySource(objects: readonly BuiltObject[]): Map<SummedSource, Use[]> {
  const usesOf = new Map<SummedSource, Use[]>();
  for (const built of objects) {
    const { notes } = built.object;
    const writtenAt = (): number => statSync(built.file.path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    const own = new Map<SummedSource, Use>();
    for (const fn of notes.functions) {
      const source = built.sources[fn.source]!;
      if (fn.artificial || source.shown === undefined) continue;
      entry(own, source, () => ({ built, version: notes.version, writtenAt, places: [] })).places.push(
        placeOf(notes, fn),
      );
    }
    for (const [source, use] of own) entry(usesOf, source, () => []).push(use);
  }
  return usesOf;
}

/** With the source that it was compiled from goes the whole object, and with a header only that header. */
function leaveOut({ object, sources, leftOut }: BuiltObject, source: SummedSource): void {
  const isMain = !isHeader(source.path) && `-${stem(object.name)}`.endsWith(`-${stem(source.path)}`);
  for (const gone of isMain ? sources : [source]) leftOut.add(gone);
}

function describeRevisions(
  source: SummedSource,
  others: OtherRevision<Use>[],
  demangle: Report['demangle'],
): Diagnostic {
  const lost = others.find(({ use }) => use.built.dumps !== 'none');
  const { use, place, kept, keptPlace, byText } = lost ?? others[0]!;
  const lines = ({ line, endLine }: FunctionPlace): string => `lines ${line} to ${endLine}`;
  const evidence = `${demangle(place.name)} is on ${lines(place)} here, but on ${lines(keptPlace)} in ${kept.built.file.path}, which ${byText ? 'fits the source' : 'is newer'}`;
  const names = someOf(others.map((other) => other.use.built.object.name));
  const message = `the notes are of two revisions of ${source.shown}: ${evidence}. For that source, reports leave out ${names}`;
  return diagnose(lost ? 'other-revision' : 'stale-notes', { input: use.built.file.path }, message);
}

function firstContradiction(
  uses: readonly Use[],
  check: SourceCheck,
  demangle: Report['demangle'],
): string | undefined {
  const checked = new Set<string>();
  for (const { places } of uses) {
    for (const place of places) {
      // Most functions of a header come again in each object.
      if (checked.has(place.name)) continue;
      checked.add(place.name);
      const contradiction = check.contradiction(place);
      if (contradiction) return `the build has ${demangle(place.name)} ${contradiction}`;
    }
  }
  return undefined;
}
