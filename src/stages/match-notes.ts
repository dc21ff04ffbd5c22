import type { MonoTypeOperatorFunction } from 'rxjs';
import { functionsByIdent, functionsMissing, misfitOf } from '../coverage/fit.js';
import { diagnose, plural, withKept } from '../events/diagnose.js';
import type { CoverageEvent, Diagnostic, Dump, LogPosition } from '../events/events.js';
import { buildOf, byIdent, functionsOf } from '../gcov/image.js';
import { sameFunctions, viewOf } from '../gcov/inspect.js';
import { copyImage } from '../gcov/merge.js';
import type { Notes } from '../gcov/notes.js';
import { DA_VERSION, describeCompiler, hexWord } from '../gcov/version.js';
import { type Match, NotesFinder } from '../coverage/notes/find-notes.js';
import type { NotesFile, NotesIndex } from '../coverage/notes/notes-index.js';
import { NameMender } from './mend-names.js';
import { isNearBuild } from './near-miss.js';
import { ObjectMap } from './object-map.js';
import { stage } from './stage.js';

/**
 * Pairs each dump with the `.gcno` of its compilation, names one whose name is missing or garbled, and leaves out the functions that
 * contradict the notes. A dump with no notes is a loss, said once for each object and build, and passes on without them.
 */
export function notesMatcher(index: NotesIndex): (dump: Dump) => CoverageEvent[] {
  const finder = new NotesFinder(index);
  const names = new NameMender((path) => finder.closest(path));
  const matches = new Map<string, Match>();
  /** An image of each object that fitted in all, and what it was paired with. Its like need not be checked again. */
  const fitted = new ObjectMap<Pick<Dump, 'image' | 'path' | 'notes'>>();

  function pair({ notes: _earlier, ...dump }: Dump): CoverageEvent[] {
    const { image } = dump;
    const path = dump.nameless ? '' : dump.path;
    const first = image.functions.find((counts) => counts !== null);
    const key = `${buildOf(image)}:${first?.ident}:${first?.checksums.join()}:${image.functions.length}:${path}`;
    const known = matches.get(key);
    const match = known ?? finder.match(path, image);
    matches.set(key, match);
    if (match.found === 'notes') {
      const { dump: named, remarks = [] } = names.mend(dump, match.file, match.notes);
      return [...remarks, ...fit(named, match.file, match.notes)];
    }
    const nothingToLose = match.found === 'nothing' && !first;
    return known || nothingToLose ? [dump] : [unmatched(dump, match, index), dump];
  }

  return (dump) => {
    if (dump.path === '') return pair(dump);
    const model = fitted.get(dump);
    if (model && sameFunctions(model.image, dump.image)) {
      return [{ ...dump, path: model.path, notes: model.notes, nameless: undefined }];
    }
    const view = viewOf(dump.image);
    const events = pair({ ...dump, image: view });
    const paired = events.at(-1);
    if (paired?.type !== 'dump' || paired.image !== view) return events;
    if (!model && paired.notes && !paired.damaged)
      fitted.add(dump, { image: copyImage(dump.image), path: paired.path, notes: paired.notes });
    return events.with(-1, { ...paired, image: dump.image });
  };
}

/** {@link notesMatcher} as a stage, which also tells of the damaged `.gcno` files that it meets. */
export function matchNotes(index: NotesIndex): MonoTypeOperatorFunction<CoverageEvent> {
  return stage((emit) => {
    const pair = notesMatcher(index);
    /** The very first image, if it has lost its name. It waits for the next, which shows the folder to put it in. */
    let waiting: Dump | undefined;
    let first = true;
    const pass = (events: CoverageEvent[]): void => [...index.takeDiagnostics(), ...events].forEach(emit);
    function release(log?: LogPosition): void {
      if (waiting) pass(pair(log ? { ...waiting, log } : waiting));
      waiting = undefined;
    }
    return {
      next(event) {
        if (event.type === 'mark') release();
        if (event.type !== 'dump') return emit(event);
        if (first && event.path === '') waiting = event;
        else {
          const paired = pair(event);
          release(event.origin.channel === waiting?.origin.channel ? event.log : undefined);
          pass(paired);
        }
        first = false;
      },
      complete: release,
    };
  });
}

function describeStamp(build: Pick<Notes, 'version' | 'stamp' | 'clang'>): string {
  const stamp = build.version === DA_VERSION ? plural(build.stamp, 'counter') : `the stamp ${hexWord(build.stamp)}`;
  return `${stamp} of ${describeCompiler(build)}`;
}

function unmatched(dump: Dump, match: Exclude<Match, { found: 'notes' }>, index: NotesIndex): Diagnostic {
  const { image, origin, path } = dump;
  const name = dump.nameless || path === '' ? 'an image with no name' : path;
  const build = describeStamp(image);
  const lost = 'reports lack its counts';
  if (match.found === 'nothing') {
    const message = `${name} has ${build}, and no ${image.version === DA_VERSION ? '.bbg' : '.gcno'} file in ${index.folders.join(' or ')} fits it; ${lost}`;
    return diagnose('no-notes', origin, message, path);
  }
  if (match.found === 'several') {
    const [first, second] = match.files.map((file) => file.path);
    return diagnose('ambiguous-notes', origin, `${name} fits both ${first} and ${second}; ${lost}`, path);
  }
  const notes = index.read(match.file);
  if (!notes) return diagnose('bad-notes', origin, `${name} needs the damaged ${match.file.path}; ${lost}`, path);
  const other = `${match.file.path} has ${describeStamp(notes)}`;
  return diagnose('stale-build', origin, `${name} is from another build: it has ${build}, but ${other}; ${lost}`, path);
}

function fit({ nameless: _named, ...dump }: Dump, file: NotesFile, notes: Notes): CoverageEvent[] {
  const { image, origin, path } = dump;
  // Notes are found by the stamp, which leaves the version word to be garbled.
  if (!dump.checked && origin.line !== undefined && isNearBuild(image, notes)) {
    const message = `${path} has the version ${JSON.stringify(image.version)}; its notes show that it is ${notes.version}`;
    const mended = { ...dump, image: { ...image, version: notes.version } };
    return [diagnose('repaired', origin, message, path), ...fit(mended, file, notes)];
  }
  const paired: Dump = { ...dump, notes: file.path };
  // Its length is all that a .da file can be checked by, and that has chosen its notes.
  if (image.version === DA_VERSION) return [paired];
  const inNotes = functionsByIdent(notes);
  const misfits: string[] = [];
  const functions = image.functions.map((counts) => {
    const misfit = counts && misfitOf(counts, inNotes.get(counts.ident));
    if (misfit) misfits.push(misfit);
    return misfit ? null : counts;
  });
  const total = notes.functions.length;

  if (misfits.length > 0) {
    const kept = functionsOf(image).length - misfits.length;
    const more = misfits.length > 1 ? `, and ${misfits.length - 1} more` : '';
    const message = `${path} does not fit ${file.path}: ${misfits[0]}${more}`;
    const loss = withKept(diagnose('notes-mismatch', origin, message, path), `${kept} of ${plural(total, 'function')}`);
    return kept === 0 ? [loss] : [loss, { ...paired, image: { ...image, functions }, damaged: true }];
  }
  const missing = dump.damaged ? [] : functionsMissing(image, notes);
  if (missing.length === 0) return [paired];
  const message = `${path} lacks ${missing[0]!.name}${missing.length > 1 ? ` and ${missing.length - 1} more` : ''}: it has ${functionsOf(image).length} of the ${plural(total, 'function')} in ${file.path}`;
  const kept = byIdent(image);
  const padded = { ...image, functions: notes.functions.map(({ ident }) => kept.get(ident) ?? null) };
  return [diagnose('missing-functions', origin, message, path), { ...paired, image: padded, damaged: true }];
}
