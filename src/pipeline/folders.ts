import { existsSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { diagnose, plural } from '../events/diagnose.js';
import { placeOf } from '../events/dump-id.js';
import type { Diagnostic, Dump, LogPosition, MergedObject } from '../events/events.js';
import { isInside, relativePath, tidyPath } from '../events/paths.js';
import { textDigest } from '../gcov/digests.js';
import type { Image } from '../gcov/image.js';
import { countFileOf, notesFileOf } from '../gcov/notes-names.js';
import { checkWritable } from '../outputs/writable.js';
import type { Source } from '../sources/source.js';
import { realPath } from '../sources/walk.js';
import { mapPath } from '../stages/map-paths.js';
import { Folder } from '../outputs/folder/folder.js';
import type { CountedLog } from '../outputs/folder/ledger.js';
import type { Namer } from '../outputs/folder/pending-dumps.js';
import { countedByVersion1 } from '../outputs/folder/locked-folder.js';
import { type Contents, contentsOf } from './contents.js';
import { inputsOf, isFolderOutput, outputsOf, type Pipeline, stagesOf } from './description.js';
import type { BuildNotes } from './notes.js';

/** One output folder. */
export interface FolderTarget {
  readonly folder: Folder;
  /** Real, if the folder exists. */
  readonly root: string;
  readonly inPlace: boolean;
  readonly fresh: boolean;
  readonly nameOf: Namer;
}

/** A digest of the options that decide which dumps are found in a text and how they add up, unless none is given. */
function digestOfReading(pipeline: Pipeline): string | undefined {
  const { bootMarker, channel, forms } = pipeline.read ?? {};
  const repeats = stagesOf(pipeline, 'merge').find((stage) => stage.repeats !== 'auto')?.repeats;
  const text = JSON.stringify({ bootMarker, channel, forms: forms?.length ? forms : undefined, repeats });
  return text === '{}' ? undefined : textDigest(text);
}

/** A pipeline's `.gcda` outputs: the folders of `-o`, and the build folders of `--in-place`. */
export class Folders {
  /** The inputs with files that were left alone, since they are the output. */
  readonly heldInputs = new Set<string>();
  readonly targets: readonly FolderTarget[];

  constructor(
    private readonly pipeline: Pipeline,
    private readonly notes: BuildNotes | undefined,
    private readonly losses: () => readonly Diagnostic[],
    private readonly report: (diagnostic: Diagnostic) => void,
  ) {
    const choosesTests = stagesOf(pipeline, 'filter').some(({ tests }) => tests?.length);
    const readWith = digestOfReading(pipeline);
    const matchesNotes = notes && ((name: string, image: Image) => notes.fitsNotes(name, image));
    const builds = notes?.index.folders ?? [];
    this.targets = outputsOf(pipeline)
      .filter(isFolderOutput)
      .flatMap((output) => {
        const paths = output.type === 'gcda' ? [output.path] : (pipeline.build ?? []);
        return paths.map((path, index): FolderTarget => {
          checkWritable(path, 'folder');
          const besideNotes = ({ notes: file }: Pick<Dump, 'notes'>): string | undefined =>
            file && builds.findIndex((build) => isInside(build, file)) === index
              ? countFileOf(relative(builds[index]!, file).replaceAll(sep, '/'))
              : undefined;
          const inPlace = output.type === 'in-place';
          return {
            folder: new Folder(path, { ...output, choosesTests, readWith, inPlace, matchesNotes, losses }, report),
            root: realPath(path),
            inPlace,
            fresh: output.fresh ?? false,
            nameOf: output.type === 'gcda' ? (object) => relativePath(object.path) : besideNotes,
          };
        });
      });
  }

  /** Whether a count file among the inputs is already part of the output, so that reading it would count it twice. */
  holds(input: string, file: string, name: string): boolean {
    const mapped = relativePath(tidyPath(stagesOf(this.pipeline, 'map').reduce(mapPath, name)));
    const held = this.targets.some(({ root, inPlace, fresh }) => {
      if (!isInside(root, file)) return false;
      if (inPlace) return !fresh && existsSync(notesFileOf(file));
      // An output inside an input holds what an earlier call made of that input.
      return !isInside(root, realPath(input)) || (!fresh && join(root, mapped) === file);
    });
    if (held && this.heldInputs.size < this.heldInputs.add(input).size) {
      this.report(
        diagnose('input-in-output', { input }, `${name} lies in the output folder, so it is not added to itself`),
      );
    }
    return held;
  }

  /** The logs that covpipe 1.0 has counted, and that this call must not add again. */
  countedByVersion1(): CountedLog[] {
    const addedTo = this.targets.filter(({ folder: { settings } }) => !settings.fresh && !settings.recount);
    return countedByVersion1(addedTo.map(({ root }) => root));
  }

  /** Gives a function that each log must pass before it is read, so that the folders learn what its dumps do not tell. */
  async logWatcher(version1Logs: readonly CountedLog[]): Promise<(log: Source) => Source> {
    const places = new Set(version1Logs.map(({ first }) => placeOf(first)));
    const starts = places.size > 0 ? await import('./reading/version-1-starts.js') : undefined;
    const pendings = this.targets.map(({ folder }) => folder.pending);
    return (log) => {
      for (const { inputs } of pendings) inputs.add(log.name);
      const found = (place: string): void =>
        pendings.forEach(({ version1Starts }) => version1Starts.set(place, log.name));
      return starts?.searchedForStarts(log, places, found) ?? log;
    };
  }

  /** Takes every dump as it is read, before any stage. */
  noteRead(dump: Dump, log: LogPosition, fromDevice: boolean): void {
    for (const { folder } of this.targets) folder.pending.noteRead(dump, log, fromDevice);
  }

  add(dump: Dump): void {
    for (const { folder, nameOf } of this.targets) folder.pending.add(dump, nameOf);
  }

  /** Writes what has come so far; or, with the call's sums, the rest. */
  async write(sums?: readonly MergedObject[]): Promise<void> {
    for (const { folder, inPlace } of this.targets) await folder.write(sums !== undefined, inPlace ? undefined : sums);
    if (sums?.length === 0) for (const { folder } of this.targets) await folder.writeLosses();
  }

  close(): void {
    for (const { folder } of this.targets) folder.pending.clear();
  }

  describe(): string[] {
    return this.targets.flatMap(({ folder: { path, written } }) =>
      written.size > 0 ? `${plural(written.size, '.gcda file')} in ${path}` : [],
    );
  }

  /** The totals of the first folder output, or else the call's own. */
  async contents(sums: readonly MergedObject[]): Promise<Contents> {
    const [first] = this.targets;
    if (!first) return { objects: sums, earlierLosses: [], withEarlierRuns: [] };
    const described = this.targets.filter((target) => target === first || (first.inPlace && target.inPlace));
    if (described.length < this.targets.length && this.targets.some(({ folder }) => folder.heldData)) {
      const message = 'the output folders held earlier runs, and may differ; JSON and reports describe this one';
      this.report(diagnose('folders-differ', { input: first.folder.path }, message));
    }
    const inputs = inputsOf(this.pipeline).flatMap((input) =>
      typeof input === 'string' && existsSync(input) ? realPath(input) : [],
    );
    const call = { sums, inputs, notes: this.notes, losses: this.losses(), report: this.report };
    const all: Contents[] = [];
    for (const target of described) all.push(await contentsOf(target, call));
    return {
      objects: all.flatMap(({ objects }) => objects),
      earlierLosses: all.flatMap(({ earlierLosses }) => earlierLosses),
      withEarlierRuns: all.flatMap(({ withEarlierRuns }) => withEarlierRuns),
    };
  }
}
