import type { NotesFile } from '../coverage/notes/notes-index.js';
import { diagnose } from '../events/diagnose.js';
import type { Diagnostic, Dump } from '../events/events.js';
import { entry } from '../gcov/entry.js';
import type { Notes } from '../gcov/notes.js';
import { isNearName } from './near-miss.js';

/** The first dump under each recorded folder, and whether another object has confirmed that folder. */
type Folders = Map<string, { readonly dump: Dump; confirmed: boolean }>;

const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

/**
 * Mends the recorded names of images whose notes are known. Objects that were compiled in one place, and whose notes lie
 * below one build folder, have the same recorded folder in front of their place in it:
 *
 *     /ci/build/src/app.gcda     notes: src/app.gcno, so the folder is /ci/build/
 *     /ci/build/src/ring.gcda    confirms it
 *     /ci/buile/src/util.gcda    is /ci/build/src/util.gcda
 */
export class NameMender {
  private readonly builds = new Map<string, Folders>();

  /** @param namedBy The notes whose path ends most like a recorded one. */
  constructor(private readonly namedBy: (path: string) => readonly NotesFile[]) {}

  /** The dump under its right name, and what there is to say about that. */
  mend(dump: Dump, file: NotesFile, notes: Notes): { dump: Dump; remarks?: Diagnostic[] } {
    const { origin } = dump;
    const { object } = file;
    if (dump.nameless) return { dump: { ...dump, path: object } };
    const build = `${file.path.slice(0, -object.length)}\0${notes.cwd}`;
    const folders = entry(this.builds, build, () => new Map());
    const [firstFolder = ''] = folders.keys();
    // Only a console garbles names. Files keep those that someone gave them, and so does a checksum.
    if (origin.line === undefined || dump.nameChecked) return { dump: { ...dump, path: dump.path || object } };
    if (dump.path === '') return { dump: { ...dump, path: firstFolder + object, nameLost: true } };
    const recorded = dump.path.replaceAll('\\', '/');
    const othersFolder = this.folderOfOther(recorded, object);
    if (othersFolder !== undefined) {
      const path = othersFolder + object;
      const message = `${dump.path} has the counters of ${path}, as its notes show; counted as that`;
      const remedy = 'Check that the capture has the whole dump: its own counters may be missing.';
      return { dump: { ...dump, path }, remarks: [{ ...diagnose('doubtful-name', origin, message, path), remedy }] };
    }
    const path = mended(recorded, object, folders);
    if (path === undefined) return { dump, remarks: learn(dump, folderOf(recorded, object), object, folders) };
    // The damage may have reached into the folders, which only another object could show.
    const code = folderOf(path, object) === undefined ? 'doubtful-name' : 'repaired';
    const message = `${dump.path} is a garbled name; after its notes it is counted as ${path}`;
    return { dump: { ...dump, path }, remarks: [diagnose(code, origin, message, path)] };
  }

  /** The recorded folder, if the name is that of another object of the build. Lost lines can shift the names by one. */
  private folderOfOther(path: string, object: string): string | undefined {
    if (isNearName(baseName(path), baseName(object)) || baseName(path) === baseName(object)) return undefined;
    return this.namedBy(path).flatMap((other) => folderOf(path, other.object) ?? [])[0];
  }
}

/** What stands in front of the object's place in the build folder, if the path ends in that. */
function folderOf(path: string, object: string): string | undefined {
  return `/${path}`.endsWith(`/${object}`) ? path.slice(0, -object.length) : undefined;
}

function mended(path: string, object: string, folders: Folders): string | undefined {
  const own = folderOf(path, object);
  // Notes that were gathered in one folder say nothing of the folders that they came from.
  if (own !== undefined && (folders.has(own) || !object.includes('/'))) return undefined;
  for (const [folder, { confirmed }] of folders) {
    if ((confirmed || own === undefined) && isNearName(path, folder + object)) return folder + object;
  }
  // The compiler gives notes and counts one name, so here the damage is certain, however large.
  const [name, right] = [baseName(path), baseName(object)];
  if (name === right) return undefined;
  if (isNearName(name, right)) return path.slice(0, -name.length) + right;
  const [known] = folders.keys();
  return known === undefined ? undefined : known + object;
}

/** A dump that has passed cannot be renamed any more, so one whose folder turns out to be garbled is warned of. */
function learn(dump: Dump, folder: string | undefined, object: string, folders: Folders): Diagnostic[] {
  if (folder === undefined) return [];
  const known = folders.get(folder);
  if (!known) folders.set(folder, { dump, confirmed: false });
  if (!known || known.confirmed || known.dump.path === dump.path) return [];
  known.confirmed = true;
  if (!object.includes('/')) return [];
  return [...folders]
    .filter(([other, { confirmed }]) => !confirmed && isNearName(other, folder))
    .map(([, first]) => first.dump)
    .map(({ path, origin }) =>
      diagnose('doubtful-name', origin, `${path} is not below ${folder}, as the other objects of its build are`, path),
    );
}
