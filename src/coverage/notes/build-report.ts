import { entry } from '../../gcov/entry.js';
import { type ExclusionChoices, exclusionOptions } from '../exclusions/options.js';
import { flowDiagnostics, sourceDiagnostics, variantDiagnostics } from '../diagnostics.js';
import { finishFile, type SummedSource, summedSource } from '../finish-file.js';
import type { GcovView, Report, ReportFile } from '../report.js';
import { reportTests } from '../tests/report-tests.js';
import type { TestCounters } from '../tests/test-counters.js';
import { sumTotals } from '../totals.js';
import type { Diagnostic, MergedObject } from '../../events/events.js';
import { absolutePath, mapPrefix, type PrefixRule } from '../../events/paths.js';
import { addObject, type BuiltObject } from './add-object.js';
import { demangler } from './demangle.js';
import { gatherObjects } from './gather-objects.js';
import { notCompiled } from './not-compiled.js';
import type { NotesIndex } from './notes-index.js';
import { choiceDiagnostics } from './source-diagnostics.js';
import { type ChosenSource, SourceFilter, type SourceChoices } from './source-filter.js';
import { SourceFinder } from './source-finder.js';
import { leaveOutStale } from './stale-objects.js';
import { unfoundFiles } from './unfound-files.js';

/** What a user chooses to count. */
export interface ReportChoices extends SourceChoices, ExclusionChoices {
  /** Also list the sources that no build compiled. */
  readonly allSources?: boolean;
  /** Keep what each test covered. */
  readonly perTest?: boolean;
  readonly lcovVersion?: Report['lcovVersion'];
}

interface ReportOptions extends ReportChoices {
  /** Rewrites the start of source paths. */
  readonly prefixes?: readonly PrefixRule[];
  /** The recorded paths that had a loss. */
  readonly lostObjects: ReadonlySet<string>;
  /** The losses to show, and how many there were in all. */
  readonly losses: readonly Diagnostic[];
  readonly lossCount: number;
  /** With `perTest`. */
  readonly testCounters?: TestCounters;
}

/**
 * Works out the coverage of every object in the build folders. One with no counters counts as not run.
 *
 * @throws CovpipeError for a bad glob or regular expression.
 */
export function buildReport(index: NotesIndex, merged: readonly MergedObject[], options: ReportOptions): Report {
  const { prefixes = [], lcovVersion = 1 } = options;
  const root = options.root === undefined ? undefined : absolutePath(options.root);
  const exclusions = exclusionOptions(options);
  const filter = new SourceFilter(options);
  const finder = new SourceFinder(prefixes, root, options.base);
  // An object that has no notes here must not pass for the loss of a namesake that has.
  const strangers = new Set(options.losses.filter(({ code }) => code === 'no-notes').map(({ object }) => object));
  const lostObjects = [...options.lostObjects].filter((path) => !strangers.has(path));
  const { objects, diagnostics } = gatherObjects(index, merged, lostObjects);
  const demangle = demangler(() => objects.flatMap(({ object }) => object.notes.functions.map(({ name }) => name)));
  const fileOf = new Map(objects.map(({ object, file }) => [object, file]));
  const gcov: GcovView = {
    objects: [...fileOf.keys()],
    mapped: (path) => mapPrefix(path, prefixes),
    pathOf: (object, source) => finder.pathOf(fileOf.get(object)!, object.notes, source),
    bytesOf: (path) => finder.read(path),
  };

  const chosen = filter.choose(
    objects.flatMap(({ object }) => object.notes.sources.map((name) => gcov.pathOf(object, name))),
  );
  const summed = new Map<ChosenSource, SummedSource>();
  const sourceAt = (path: string): SummedSource => {
    const source = chosen.get(path)!;
    const bytes = (): Buffer | undefined => (source.shown === undefined ? undefined : finder.read(source.path));
    return entry(summed, source, () => summedSource(source.path, source.shown, bytes()));
  };
  const built = objects.map((gathered): BuiltObject => {
    const sources = gathered.object.notes.sources.map((name) => sourceAt(gcov.pathOf(gathered.object, name)));
    return { ...gathered, sources, leftOut: new Set(), variants: new Map() };
  });
  diagnostics.push(...leaveOutStale(built, filter.start, demangle));
  for (const one of built) diagnostics.push(...flowDiagnostics(one.object, one.file.path, addObject(one), demangle));

  const counted = [...summed.values()].filter(({ shown }) => shown !== undefined);
  const files = counted
    .map((source) => finishFile(source, exclusions, demangle, diagnostics))
    .filter(({ lines }) => lines.length > 0)
    .sort((first, second) => (first.path < second.path ? -1 : 1));
  diagnostics.push(...sourceDiagnostics(files, [...chosen.keys()], index.folders[0] ?? '', exclusions));
  diagnostics.push(...variantDiagnostics(counted, demangle));
  // First, since a glob may be meant for these alone.
  const uncompiled = options.allSources ? notCompiled(filter, built) : undefined;
  diagnostics.push(...choiceDiagnostics(filter, [...summed.keys()]));

  const ownLosses = diagnostics.filter(({ severity }) => severity === 'loss');
  const losses = [...options.losses, ...ownLosses];
  const lossCount = options.lossCount + ownLosses.length;
  return {
    root,
    files,
    totals: sumTotals(files),
    notCompiled: uncompiled,
    unfound: unfoundFiles(summed, built, exclusions, demangle),
    ...objectsWithoutDumps(built, files),
    diagnostics,
    losses,
    lossCount,
    gcov,
    demangle,
    lcovVersion,
    ...(options.testCounters && reportTests(options.testCounters, built, files)),
  };
}

/** Only objects with code in the report's `files` are named: nobody misses the dump of one that is excluded. */
function objectsWithoutDumps(
  built: readonly BuiltObject[],
  files: readonly ReportFile[],
): Pick<Report, 'notInLog' | 'lost'> {
  const reported = new Set<string | undefined>(files.map(({ path }) => path));
  const counting = built.filter(({ sources, leftOut }) =>
    sources.some((source) => reported.has(source.shown) && !leftOut.has(source)),
  );
  const named = (kind: BuiltObject['dumps']): string[] =>
    counting.filter(({ dumps }) => dumps === kind).map(({ object }) => object.name);
  return { notInLog: named('none'), lost: named('lost') };
}
