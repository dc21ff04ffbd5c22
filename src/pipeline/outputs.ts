import type { CoverageEvent, Diagnostic } from '../events/events.js';
import { sinkKind } from '../outputs/index.js';
import { type OutputFile, openOutputFile } from '../outputs/output-file.js';
import type { Outcome, Sink } from '../outputs/sink.js';
import { checkWritable } from '../outputs/writable.js';
import { inputsOf, isFolderOutput, outputsOf, type Pipeline, stagesOf } from './description.js';
import { Folders } from './folders.js';
import type { BuildNotes } from './notes.js';
import { Statistics } from './statistics.js';

/** All that takes a call's events: its folders, its other outputs, its statistics and the caller's listener. */
export class Outputs {
  readonly folders: Folders;
  readonly statistics = new Statistics();
  /** Nothing may be written before the end, as `--on-damage fail` asks. */
  readonly holdBack: boolean;
  /** The copy of the console. */
  tee: OutputFile | undefined;
  private readonly sinks: { sink: Sink; label: string }[] = [];
  private started = false;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly notes: BuildNotes | undefined,
    private readonly onDiagnostic?: (diagnostic: Diagnostic) => void,
  ) {
    this.holdBack = stagesOf(pipeline, 'validate')[0]?.onDamage === 'fail';
    this.folders = new Folders(
      pipeline,
      notes,
      () => this.statistics.standingLosses(),
      (diagnostic) => this.take(diagnostic),
    );
  }

  /** @param onUnread Called when nobody reads the only output any more. */
  open(onUnread: () => void): void {
    const all = outputsOf(this.pipeline);
    const files = all.flatMap((output) => (isFolderOutput(output) ? [] : [output]));
    const tee = this.pipeline.read?.tee;
    for (const { type, path } of files) checkWritable(path, sinkKind(type).target);
    if (tee !== undefined) {
      checkWritable(tee, 'file');
      this.tee = openOutputFile(tee, false, () => {});
    }
    // Other outputs still want the whole input.
    const onClosedPipe = all.length === 1 && !tee ? onUnread : () => {};
    for (const { type, path } of files) {
      const sink = sinkKind(type).open(path, { holdBack: this.holdBack, onClosedPipe });
      this.sinks.push({ sink, label: `${type} ${path === '-' ? 'on standard output' : `in ${path}`}` });
    }
  }

  /** Takes the bytes of the inputs as they arrive. */
  async takeConsole(chunk: Buffer): Promise<void> {
    if (!this.started) {
      this.started = true;
      for (const { sink } of this.sinks) await sink.start?.();
    }
    await this.tee?.write(chunk);
  }

  /** The call wants a report although no test has run: it has `allSources`, names no log, and none came. */
  get needsNoLog(): boolean {
    const namesNone = inputsOf(this.pipeline).every((input) => input === '-' || input === '/dev/null');
    return Boolean(this.pipeline.report?.allSources) && namesNone && !this.started;
  }

  take(event: CoverageEvent): void {
    if (event.type === 'diagnostic' && event.code === 'no-data') {
      // An input whose files are all part of the output is not empty.
      if (this.needsNoLog || this.folders.heldInputs.has(event.origin.input)) return;
    }
    this.statistics.take(event);
    if (event.type === 'dump') this.folders.add(event);
    if (event.type === 'dump') this.notes?.testCounters?.add(event);
    if (event.type === 'diagnostic') this.onDiagnostic?.(event);
    for (const { sink } of this.sinks) sink.take?.(event);
  }

  /** Resolves when every output has caught up. */
  async drain(): Promise<void> {
    for (const { sink } of this.sinks) await sink.drain?.();
  }

  /** Saves what a live input has brought so far. */
  async checkpoint(): Promise<void> {
    if (!this.holdBack) await this.folders.write();
  }

  /** Writes all but the folders, and says in words what was written. */
  async writeFiles(outcome: Outcome): Promise<string[]> {
    const written: string[] = [];
    for (const { sink, label } of this.sinks) if (await sink.finish(outcome)) written.push(label);
    return written;
  }

  close(): void {
    this.tee?.discard();
    this.folders.close();
    for (const { sink } of this.sinks) sink.close?.();
  }
}
