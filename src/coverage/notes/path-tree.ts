import { unmarked } from '../../events/file-names.js';
import { foldedName, tidyPath } from '../../events/paths.js';
import { entry } from '../../gcov/entry.js';
import type { NotesFile } from './notes-index.js';

/** A path's parts from the last, without the extension. `-fprofile-dir` spells `/` as `#` and `..` as `^`. */
export function partsOf(path: string): string[] {
  const unmangled = path.replaceAll('#', '/').replace(/\/\^(?=\/)/g, '/..');
  return tidyPath(unmarked(unmangled))
    .replace(/\.(?:gcda|gcno|da|bbg)$/i, '')
    .split('/')
    .filter((part, index, parts) => part !== '' || index === parts.length - 1)
    .reverse();
}

type Groups = Map<string, Set<NotesFile>>;

const NONE: ReadonlySet<NotesFile> = new Set();

/** Notes files by the ends of their paths. Those in one tree share their last `depth` parts, and it grows as it is asked. */
export class PathTree {
  private branches: Map<string, PathTree> | undefined;
  private bySpelling: Groups | undefined;

  constructor(
    readonly files: ReadonlySet<NotesFile>,
    private readonly depth = 0,
  ) {}

  /** The files that share the most last parts with a path. Windows ignores case, so that only decides a tie. */
  closest(parts: readonly string[]): ReadonlySet<NotesFile> {
    const { depth, files } = this;
    if (depth > 0 && files.size === 1) return files;
    this.branches ??= new Map(
      Array.from(
        this.groupedBy((own) => foldedName(own[depth] ?? '/')),
        ([part, group]) => [part, new PathTree(group, depth + 1)],
      ),
    );
    const branch = depth < parts.length ? this.branches.get(foldedName(parts[depth]!)) : undefined;
    if (branch || depth === 0) return branch?.closest(parts) ?? NONE;
    const spelling = (path: readonly string[]): string => path.slice(0, depth).join('/');
    this.bySpelling ??= this.groupedBy(spelling);
    return this.bySpelling.get(spelling(parts)) ?? files;
  }

  private groupedBy(keyOf: (parts: readonly string[]) => string): Groups {
    const groups: Groups = new Map();
    for (const file of this.files) entry(groups, keyOf(partsOf(file.path)), () => new Set()).add(file);
    return groups;
  }
}
