import { pipe, tap } from 'rxjs';
import type { CoverageEvent, Diagnostic, MergedObject } from '../events/events.js';
import type { Counts } from '../outputs/sink.js';
import { passAbort } from '../sources/pass-abort.js';
import { sumDumps } from '../stages/merge.js';
import { checkSense } from './check.js';
import type { Pipeline } from './description.js';
import { CLOSED_PIPE, feed, type NewConsumer } from './feed.js';
import { type Finished, finish, type InputsRead } from './finish.js';
import { type OpenInput, openInputs, withGlobsExpanded } from './inputs.js';
import type { BuildNotes } from './notes.js';
import { dumpNumberer } from './number-dumps.js';
import { Outputs } from './outputs.js';
import type { RackListener } from './reading/rack.js';
import { choosingStages, countingStages, type EventOperator } from './stages.js';
import { startFlow } from './start-flow.js';
import { Statistics } from './statistics.js';

/** How a caller follows and steers a call. */
export interface Hooks {
  readonly onDiagnostic?: (diagnostic: Diagnostic) => void;
  /** Ends the reading. What has come so far is written. */
  readonly signal?: AbortSignal;
  /** Runs behind the description's filters and maps. It may hold events back, but not wait for a timer or for I/O. */
  readonly stage?: EventOperator;
  /** The caller goes on to use the report. */
  readonly takesReport?: boolean;
  readonly onSources?: (sources: readonly OpenInput['source'][]) => void;
  readonly onProgress?: (bytes: number, counts: Counts) => void;
  readonly onBoards?: RackListener;
}

/** Reads all inputs, and sends their events through the stages to the outputs. */
async function readInputs(
  pipeline: Pipeline,
  notes: BuildNotes | undefined,
  outputs: Outputs,
  hooks: Hooks,
  stop: AbortController,
): Promise<InputsRead> {
  const unfiltered = new Statistics();
  const sums: MergedObject[] = [];
  const stages = pipe(
    tap<CoverageEvent>((event) => unfiltered.take(event)),
    choosingStages(pipeline, hooks.stage),
    // Diagnostics come out at the end, with those of the merge.
    tap((event) => event.type === 'diagnostic' || outputs.take(event)),
    sumDumps(),
  );
  const flow = startFlow(stages, (item) => (item.type === 'object' ? sums.push(item) : outputs.take(item)));

  let logs = 0;
  let bytes = 0;
  const newConsumer: NewConsumer = (onCounted) => {
    const numbered = dumpNumberer(() => logs++);
    const counting = startFlow(countingStages(pipeline, notes), (event) => {
      onCounted?.(event);
      flow.push(event);
    });
    return {
      see(chunk) {
        bytes += chunk.length;
        hooks.onProgress?.(bytes, outputs.statistics.counts);
        return outputs.takeConsole(chunk);
      },
      async take(batch, { device = false }) {
        for (const event of batch.map(numbered)) {
          if (event.type === 'dump') outputs.folders.noteRead(event, event.log!, device);
          counting.push(event);
        }
        await outputs.drain();
      },
      checkpoint: () => outputs.checkpoint(),
      async end() {
        counting.end();
        await outputs.drain();
      },
    };
  };

  const inputs = await openInputs(pipeline, outputs);
  outputs.statistics.counts.inputs = inputs.length;
  hooks.onSources?.(inputs.map(({ source }) => source));
  outputs.open(() => stop.abort(CLOSED_PIPE));
  const failures =
    inputs.filter(({ source }) => source.device).length > 1
      ? await (await import('./reading/rack.js')).feedWithRack(inputs, newConsumer, stop, hooks.onBoards)
      : await feed(inputs, newConsumer(), stop.signal);
  flow.end();
  await outputs.drain();
  return { sums, unfiltered, failures };
}

/**
 * Runs a description whose shape is checked.
 * @returns With `closedPipe`, nobody was reading the only output any more.
 * @throws CovpipeError if its parts do not fit together, an input is missing, or an output fails.
 */
export async function run(description: Pipeline, hooks: Hooks): Promise<Finished & { closedPipe: boolean }> {
  const pipeline = await withGlobsExpanded(description);
  checkSense(pipeline);
  const notes = pipeline.build?.length ? new (await import('./notes.js')).BuildNotes(pipeline) : undefined;
  const outputs = new Outputs(pipeline, notes, hooks.onDiagnostic);
  const stop = new AbortController();
  const release = passAbort(hooks.signal, stop);
  try {
    const reading = await readInputs(pipeline, notes, outputs, hooks, stop);
    const finished = await finish(pipeline, notes, outputs, reading, hooks.takesReport ?? false);
    return { ...finished, closedPipe: stop.signal.reason === CLOSED_PIPE };
  } finally {
    release();
    outputs.close();
  }
}
