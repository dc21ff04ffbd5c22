import type { MonoTypeOperatorFunction } from 'rxjs';
import type { Report } from '../coverage/report.js';
import type { CoverageEvent, Diagnostic, Dump, MergedObject } from '../events/events.js';
import type { Image } from '../gcov/image.js';
import { prepareReview } from '../coverage/changes/compare.js';
import { buildReport } from '../coverage/notes/build-report.js';
import { loadNotes, type NotesFile, type NotesIndex } from '../coverage/notes/notes-index.js';
import { TestCounters } from '../coverage/tests/test-counters.js';
import { functionThatFell } from '../stages/boots/solved-counts.js';
import { matchNotes, notesMatcher } from '../stages/match-notes.js';
import { type Pipeline, stagesOf } from './description.js';
import type { Statistics } from './statistics.js';

/** The notes of a pipeline's build folders, and all that the pipeline asks of them. */
export class BuildNotes {
  readonly index: NotesIndex;
  /** With `--per-test`, this takes every dump that counts. */
  readonly testCounters: TestCounters | undefined;
  private readonly byPath: ReadonlyMap<string, NotesFile>;
  private readonly pair: (path: string, image: Image) => CoverageEvent[];
  private readonly review: (report: Report) => Report;

  constructor(private readonly pipeline: Pipeline) {
    this.review = prepareReview(pipeline.report ?? {}, pipeline.build ?? []);
    this.index = loadNotes(pipeline.build ?? []);
    this.testCounters = pipeline.report?.perTest ? new TestCounters() : undefined;
    this.byPath = new Map(this.index.files.map((file) => [file.path, file]));
    const matcher = notesMatcher(this.index);
    this.pair = (path, image) => matcher({ type: 'dump', path, image, origin: { input: path }, id: '' });
  }

  match(): MonoTypeOperatorFunction<CoverageEvent> {
    return matchNotes(this.index);
  }

  /** The `.gcno` of an image that is no input, but lies in an output folder. */
  notesOf(path: string, image: Image): string | undefined {
    return this.pair(path, image).find((event) => event.type === 'dump')?.notes;
  }

  /** Whether such an image is of the build of its notes, and not just of one with the same stamp. */
  fitsNotes(path: string, image: Image): boolean {
    const events = this.pair(path, image);
    const misfits = events.some((event) => event.type === 'diagnostic' && event.code === 'notes-mismatch');
    return !misfits && events.some((event) => event.type === 'dump' && event.notes !== undefined);
  }

  functionName({ notes }: Dump, ident: number): string | undefined {
    const file = this.byPath.get(notes ?? '');
    return (file && this.index.read(file))?.functions.find((candidate) => candidate.ident === ident)?.name;
  }

  findFall({ notes, image }: Dump, earlier: Image, gain: Image): string | undefined {
    const file = this.byPath.get(notes ?? '');
    const content = file && this.index.read(file);
    return content && functionThatFell(content, image, earlier, gain)?.name;
  }

  /**
   * @param lostObjects By their recorded paths.
   * @param earlier What the output folder remembers of earlier calls' losses.
   */
  report(
    objects: readonly MergedObject[],
    { losses, counts }: Statistics,
    lostObjects: ReadonlySet<string>,
    earlier: readonly Diagnostic[],
  ): Report {
    const prefixes = stagesOf(this.pipeline, 'map').flatMap((stage) => stage.prefixes ?? []);
    const report = buildReport(this.index, objects, {
      ...this.pipeline.report,
      prefixes,
      lostObjects: new Set([...lostObjects, ...earlier.flatMap(({ object }) => object ?? [])]),
      losses: [...losses, ...earlier],
      lossCount: counts.losses + earlier.length,
      testCounters: this.testCounters,
    });
    return this.review(report);
  }
}
