import { entry, groupBy } from '../../gcov/entry.js';
import { countFitting } from '../fit.js';
import { foldedName } from '../../events/paths.js';
import { functionsOf, type Image } from '../../gcov/image.js';
import type { Notes } from '../../gcov/notes.js';
import { DA_VERSION } from '../../gcov/version.js';
import type { NotesFile, NotesIndex } from './notes-index.js';
import { partsOf, PathTree } from './path-tree.js';

/** What a build folder has for a dump. */
export type Match =
  | { readonly found: 'notes'; readonly file: NotesFile; readonly notes: Notes }
  | { readonly found: 'other-build' | 'damaged'; readonly file: NotesFile }
  | { readonly found: 'several'; readonly files: readonly NotesFile[] }
  | { readonly found: 'nothing' };

/**
 * Pairs recorded paths and images with notes, wherever and on whichever system the build was made.
 * A stamp is a time or a seed, so thousands of objects can share one. Then the path and the functions decide, and both
 * are looked up, not compared with each file.
 */
export class NotesFinder {
  private readonly all: PathTree;
  private readonly byStamp = new Map<number | undefined, PathTree>();
  /** Those of GCC 2.95 to 3.2. */
  private readonly old: PathTree;
  private byFunction: Map<string, NotesFile[]> | undefined;

  constructor(private readonly index: NotesIndex) {
    this.all = new PathTree(new Set(index.files));
    this.old = new PathTree(new Set(index.files.filter(({ header }) => header?.version === DA_VERSION)));
    const stamped = groupBy(index.files, ({ header }) => header?.stamp);
    for (const [stamp, files] of stamped) this.byStamp.set(stamp, new PathTree(new Set(files)));
  }

  /** The files whose path ends most like a recorded one. */
  closest(path: string): NotesFile[] {
    return [...this.all.closest(partsOf(path))];
  }

  /** `path` is empty for an image with no name. */
  match(path: string, image: Image): Match {
    if (image.version === DA_VERSION) return this.matchOld(path, image);
    const size = functionsOf(image).length;
    let files = this.candidates(path, image);
    if (files.length > 1) files = best(files, (file) => this.fitting(image, file));
    if (files.length > 1) files = best(files, (file) => Number(this.index.read(file)?.functions.length === size));

    const [file] = files;
    if (!file) return this.nearMiss(path, image);
    const notes = this.index.read(file);
    if (!notes) return { found: 'damaged', file };
    const copies = files.every((other) => sameSources(notes, this.index.read(other)));
    return copies ? { found: 'notes', file, notes } : { found: 'several', files };
  }

  /** A `.da` file has no checksums and its stamp is just its length, so only the closest path can be its notes. */
  private matchOld(path: string, image: Image): Match {
    const files = [...this.old.closest(partsOf(path))].filter(({ header }) => header?.stamp === image.stamp);
    const [file] = files;
    if (!file) return this.nearMiss(path, image);
    if (files.length > 1) return { found: 'several', files };
    const notes = this.index.read(file);
    return notes ? { found: 'notes', file, notes } : { found: 'damaged', file };
  }

  /** The files with the image's stamp that may be its notes. */
  private candidates(path: string, image: Image): NotesFile[] {
    const size = functionsOf(image).length;
    const likest = this.byStamp.get(image.stamp)?.closest(partsOf(path)) ?? new Set();
    const perfect = likest.size > 1 ? this.fittingAtLeast(size, image, likest) : [];
    if (perfect.length > 0) return perfect;
    const namesakes = [...likest];
    const partly = namesakes.filter((file) => this.index.read(file) && (size === 0 || this.fitting(image, file) > 0));
    if (partly.length > 0) return partly;
    const named = namesakes.filter((file) => endsAlike(path, file) || !this.index.read(file));
    // clang's checksums ignore the source's name, so with them even a perfect fit under another name means nothing.
    if (namesakes.some((file) => endsAlike(path, file)) || (path !== '' && image.clang)) return named;
    const stamped = this.byStamp.get(image.stamp)?.files ?? new Set();
    const renamed = this.fittingAtLeast(path === '' ? moreThanHalf(size) : size, image, stamped);
    return renamed.length > 0 ? renamed : named;
  }

  private nearMiss(path: string, image: Image): Match {
    const file = this.closest(path).find((near) => endsAlike(path, near) || this.fitting(image, near) > 0);
    if (file) return { found: this.index.read(file) ? 'other-build' : 'damaged', file };
    if (path !== '') return { found: 'nothing' };
    const damaged = [...(this.byStamp.get(image.stamp)?.files ?? [])].find((near) => !this.index.read(near));
    if (damaged) return { found: 'damaged', file: damaged };
    const alike = this.fittingAtLeast(moreThanHalf(functionsOf(image).length), image, this.all.files);
    const [rebuilt] = best(alike, (near) => this.fitting(image, near));
    return rebuilt && rebuilt.header?.stamp !== image.stamp
      ? { found: 'other-build', file: rebuilt }
      : { found: 'nothing' };
  }

  private fitting(image: Image, file: NotesFile): number {
    const notes = this.index.read(file);
    return notes ? countFitting(image, notes) : 0;
  }

  /** Those of some files that fit at least so many of the image's functions, and at least one. */
  private fittingAtLeast(needed: number, image: Image, among: ReadonlySet<NotesFile>): NotesFile[] {
    const fits = (file: NotesFile): boolean => this.fitting(image, file) >= Math.max(1, needed);
    if (among.size <= 1) return [...among].filter(fits);
    const holders = functionsOf(image).map(({ ident, checksums }) => this.filesWith(ident, checksums[0] ?? 0));
    // A file that lacks all of the rarest functions has too few of the rest.
    const rarest = holders.sort((a, b) => a.length - b.length).slice(0, holders.length - needed + 1);
    const isShorter = rarest.reduce((sum, { length }) => sum + length, 0) < among.size;
    return [...(isShorter ? new Set(rarest.flat()) : among)].filter((file) => among.has(file) && fits(file));
  }

  private filesWith(ident: number, lineChecksum: number): readonly NotesFile[] {
    if (!this.byFunction) {
      this.byFunction = new Map();
      for (const file of this.index.files) {
        for (const fn of this.index.read(file)?.functions ?? [])
          entry(this.byFunction, `${fn.ident}:${fn.lineChecksum}`, () => []).push(file);
      }
    }
    return this.byFunction.get(`${ident}:${lineChecksum}`) ?? [];
  }
}

const moreThanHalf = (count: number): number => Math.floor(count / 2) + 1;

function best(files: readonly NotesFile[], score: (file: NotesFile) => number): NotesFile[] {
  const scores = files.map(score);
  const top = scores.reduce((highest, next) => Math.max(highest, next), 0);
  return files.filter((_, index) => scores[index] === top);
}

/** Whether the recorded path ends in the file's whole path below its build folder, or the reverse. */
function endsAlike(path: string, file: NotesFile): boolean {
  const own = partsOf(file.object);
  return partsOf(path).every((part, index) => index >= own.length || foldedName(part) === foldedName(own[index]!));
}

function sameSources(first: Notes, second: Notes | undefined): boolean {
  return first.cwd === second?.cwd && first.sources.join('\0') === second.sources.join('\0');
}
