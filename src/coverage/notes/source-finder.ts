import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import {
  absolutePath,
  isAbsolute,
  mapPrefix,
  normalPath,
  pathBelow,
  pathFrom,
  type PrefixRule,
  withAncestors,
} from '../../events/paths.js';
import { entry } from '../../gcov/entry.js';
import type { Notes } from '../../gcov/notes.js';
import { isFile, normalRealPath } from '../../sources/walk.js';
import type { NotesFile } from './notes-index.js';
import { isHeader, stem } from './source-kinds.js';

/** Works out where the sources that notes name are now, and reads them. */
export class SourceFinder {
  private readonly paths = new Map<string, string>();
  private readonly firstToName = new Map<string, Notes>();
  private readonly workingFolders: string[];

  constructor(
    private readonly prefixes: readonly PrefixRule[],
    private readonly root: string | undefined,
    private readonly base = '.',
  ) {
    this.workingFolders = [...(root === undefined ? [] : [root]), absolutePath(base)];
  }

  /** A source's path: absolute, unless `--map` says otherwise or neither the notes nor the disk tell where it is. */
  pathOf(file: NotesFile, notes: Notes, source: string): string {
    const cwd = isAbsolute(notes.cwd) ? normalPath(notes.cwd) : '';
    const recorded = recordedPath(cwd, source);
    const key = isAbsolute(recorded) ? recorded : `${file.path}\0${recorded}`;
    return entry(
      this.paths,
      key,
      () => this.locate(recorded, cwd, file) ?? this.keepApart(recorded, source, file, notes),
    );
  }

  read(path: string): Buffer | undefined {
    const found = pathFrom(this.workingFolders[0]!, path);
    try {
      return isFile(found) ? readFileSync(found) : undefined;
    } catch {
      return undefined;
    }
  }

  private locate(recorded: string, cwd: string, file: NotesFile): string | undefined {
    const mapped = mapPrefix(recorded, this.prefixes);
    if (mapped !== recorded) {
      // A rule that makes paths relative is obeyed, unless the root is there to do that.
      const found = pathFrom(absolutePath(this.base), mapped);
      return isAbsolute(mapped) || (this.root !== undefined && isFile(found))
        ? absolutePath(found)
        : normalPath(mapped);
    }
    const near = [...withAncestors(posix.dirname(normalPath(file.path))), ...this.workingFolders];
    // A source that is recorded below the root is never moved out of it.
    const fence = this.root !== undefined && pathBelow(this.root, recorded) ? this.root : undefined;
    const search = (folders: readonly string[], path: string): string | undefined =>
      folders
        .map((folder) => pathFrom(folder, path))
        .find((found) => (!fence || pathBelow(fence, found)) && isFile(found));
    if (!isAbsolute(recorded)) return search(near, recorded);
    if (isFile(recorded) || cwd === '') return recorded;

    // The tree was moved. A source that lay near the compiler's working folder still lies so, seen from the notes.
    const steps = withAncestors(cwd).filter((folder) => !/^(?:[A-Z]:)?\/?$/.test(folder));
    const up = steps.findIndex((folder) => pathBelow(folder, recorded) !== undefined);
    if (up < 0) return recorded;
    const down = pathBelow(steps[up]!, recorded)!;
    return search(near, '../'.repeat(up) + down) ?? search(this.workingFolders, down) ?? recorded;
  }

  /** With no working folder, `a/util.o` and `b/util.o` can both say `util.c`. Other functions mean another file. */
  private keepApart(recorded: string, source: string, file: NotesFile, notes: Notes): string {
    if (stem(recorded) !== stem(file.object) || isHeader(recorded)) return recorded;
    const first = entry(this.firstToName, recorded, () => notes);
    const places = new Set(first.functions.map(({ name, startLine }) => `${name}:${startLine}`));
    const own = notes.functions.filter((fn) => notes.sources[fn.source] === source);
    const same = own.length === 0 || own.some(({ name, startLine }) => places.has(`${name}:${startLine}`));
    return same ? recorded : pathFrom(posix.dirname(file.object), recorded);
  }
}

/** Behind a link, `..` leads to the parent of the link's target, which only the disk knows. */
function recordedPath(cwd: string, source: string): string {
  const plain = pathFrom(cwd, source);
  if (!source.includes('..') || !isAbsolute(plain) || isFile(plain)) return plain;
  const asWritten = isAbsolute(source) ? source : `${cwd}/${source}`;
  return isFile(asWritten) ? normalRealPath(asWritten) : plain;
}
