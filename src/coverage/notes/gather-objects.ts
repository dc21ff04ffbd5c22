import { groupBy } from '../../gcov/entry.js';
import type { CompiledObject } from '../listing.js';
import { compiledObject } from '../compiled-object.js';
import { diagnose, plural } from '../../events/diagnose.js';
import type { Diagnostic, MergedObject } from '../../events/events.js';
import { NotesFinder } from './find-notes.js';
import type { NotesFile, NotesIndex } from './notes-index.js';

/** A readable notes file, with whatever counters came for it. */
export interface GatheredObject {
  readonly object: CompiledObject;
  readonly file: NotesFile;
  /** Whether any dump of it came, all were lost on the way, or there is no sign of one. */
  readonly dumps: 'came' | 'lost' | 'none';
  /** Its counts are known to lack something. */
  readonly incomplete: boolean;
}

/** Puts each object's counters with its notes. `lostObjects` are the recorded paths that had a loss. */
export function gatherObjects(
  index: NotesIndex,
  merged: readonly MergedObject[],
  lostObjects: readonly string[],
): { objects: GatheredObject[]; diagnostics: Diagnostic[] } {
  const byNotes = groupBy(merged, ({ notes }) => notes);
  const finder = new NotesFinder(index);
  const notesByPath = new Map(merged.filter(({ notes }) => notes).map(({ path, notes }) => [path, notes]));
  const notesOf = (path: string): (string | undefined)[] =>
    notesByPath.has(path) ? [notesByPath.get(path)] : finder.closest(path).map((file) => file.path);
  const hadLoss = new Set(lostObjects.flatMap(notesOf));

  const objects: GatheredObject[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const file of index.files) {
    const notes = index.read(file);
    if (!notes) continue;
    const own = byNotes.get(file.path) ?? [];
    const { object, misfits } = compiledObject(file.object, notes, own);
    const dumps = own.length > 0 ? 'came' : hadLoss.has(file.path) ? 'lost' : 'none';
    objects.push({ object, file, dumps, incomplete: hadLoss.has(file.path) || (dumps === 'came' && !object.whole) });
    if (misfits.length > 0) {
      const message = `${object.name} does not fit ${file.path}: ${misfits[0]}; left out ${plural(misfits.length, 'function')}`;
      diagnostics.push(diagnose('notes-mismatch', { input: file.path }, message, object.name));
    }
  }
  diagnostics.push(...index.takeDiagnostics());
  return { objects, diagnostics };
}
