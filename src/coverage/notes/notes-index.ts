import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { diagnose } from '../../events/diagnose.js';
import { attempt, CovpipeError } from '../../events/error.js';
import type { Diagnostic } from '../../events/events.js';
import type { Notes } from '../../gcov/notes.js';
import { countFileOf, isNotesFile } from '../../gcov/notes-names.js';
import type { NotesFault, NotesHeader } from '../../gcov/read-gcno.js';
import { entriesBelow, realPath } from '../../sources/walk.js';
import { readHeader, readNotes } from './notes-files.js';

/** A `.gcno` file, or an old `.bbg`, in a build folder. */
export interface NotesFile {
  /** Absolute. */
  readonly path: string;
  /** Its object: the path below the build folder, with `/`, ending in `.gcda` or `.da`. */
  readonly object: string;
  /** Absent if the file does not start as notes do. */
  readonly header: Pick<NotesHeader, 'version' | 'stamp'> | undefined;
}

/** The notes of one or more build folders. Only their headers are read until more is asked for. */
export interface NotesIndex {
  /** Absolute. */
  readonly folders: readonly string[];
  readonly files: readonly NotesFile[];
  /** A file's content, or `undefined` if it is damaged. */
  read(file: NotesFile): Notes | undefined;
  /** The diagnostics for damaged files that {@link read} has met since the last call. */
  takeDiagnostics(): Diagnostic[];
}

/**
 * Finds the notes files in and below some folders.
 *
 * @throws CovpipeError for a folder that is missing or has none.
 * @example
 * const index = loadNotes(['build']);
 */
export function loadNotes(folders: readonly string[]): NotesIndex {
  const byRealPath = new Map<string, NotesFile>();
  for (const folder of folders) {
    const found = findNotes(folder);
    if (found.length === 0) {
      throw new CovpipeError(
        `the build folder ${folder} has no .gcno file. Name the folder with the objects that were compiled with --coverage.`,
      );
    }
    for (const { name, real } of found) {
      if (byRealPath.has(real)) continue;
      const path = resolve(folder, name);
      byRealPath.set(real, { path, object: countFileOf(name), header: readHeader(path) });
    }
  }

  const contents = new Map<NotesFile, Notes | undefined>();
  const diagnostics: Diagnostic[] = [];
  return {
    folders: folders.map((folder) => resolve(folder)),
    files: [...byRealPath.values()],
    read(file) {
      if (contents.has(file)) return contents.get(file);
      const content = contentOf(file);
      if ('fault' in content) {
        const message = `${file.path} ${content.fault}; reports lack the code of ${file.object}`;
        diagnostics.push(diagnose('bad-notes', { input: file.path }, message));
      }
      contents.set(file, 'fault' in content ? undefined : content);
      return contents.get(file);
    },
    takeDiagnostics: () => diagnostics.splice(0),
  };
}

/** A link that leads nowhere counts too, so that it is reported as notes that cannot be read. */
function findNotes(folder: string): { name: string; real: string }[] {
  return attempt(`read the build folder ${folder}`, () => {
    if (statSync(folder).isFile()) throw new CovpipeError(`the build folder ${folder} is a file. Name its folder.`);
    const root = realPath(folder);
    return entriesBelow(root)
      .filter(({ name }) => isNotesFile(name))
      .map(({ name, isLink }) => ({ name, real: isLink ? realPath(join(root, name)) : join(root, name) }));
  });
}

function contentOf({ path, header }: NotesFile): Notes | NotesFault {
  const notes = readNotes(path);
  return 'fault' in notes || notes.stamp === header?.stamp ? notes : { fault: 'was rebuilt while covpipe was running' };
}
