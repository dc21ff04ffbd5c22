import type { Report } from '../coverage/report.js';
import type { CovpipeError } from '../events/error.js';
import type { MergedObject } from '../events/events.js';
import { sinkKind } from '../outputs/index.js';
import { isFolderOutput, isUnnamed, outputsOf, type Pipeline, stagesOf } from './description.js';
import type { BuildNotes } from './notes.js';
import type { Outputs } from './outputs.js';
import type { Statistics } from './statistics.js';
import { type ExitCode, exitCodeOf, hasThreshold, shortfalls } from './verdict.js';

/** What the inputs of a call gave. */
export interface InputsRead {
  readonly sums: readonly MergedObject[];
  /** Of the events before filters and maps, with the paths as they were recorded. */
  readonly unfiltered: Statistics;
  /** The inputs that failed. What they had delivered is counted. */
  readonly failures: readonly CovpipeError[];
}

/** All that there is to tell about a call. */
export interface Finished extends InputsRead {
  readonly exitCode: ExitCode;
  readonly statistics: Statistics;
  readonly report: Report | undefined;
  /** What was written, in words. */
  readonly written: readonly string[];
  /** Nothing was written, as `--on-damage fail` asks. */
  readonly withheld: boolean;
  readonly shortfalls: readonly string[];
  /** The output folders whose earlier runs are part of the figures. */
  readonly withEarlierRuns: readonly string[];
  /** How many losses those runs had. */
  readonly earlierLosses: number;
}

/** Whether JSON and reports describe all that the output folder holds, and not just this call's inputs. */
function describesFolder(pipeline: Pipeline, callerJudges: boolean): boolean {
  const outputs = outputsOf(pipeline);
  // What happens to lie in the default folder must not lift a failing run over a threshold, nor pass for chosen tests.
  const asksForTests = pipeline.report?.perTest || stagesOf(pipeline, 'filter').some(({ tests }) => tests?.length);
  if (outputs.every(isUnnamed) && (hasThreshold(pipeline) || callerJudges || asksForTests)) return false;
  const needsTotals = outputs.some((output) => !isFolderOutput(output) && sinkKind(output.type).needs);
  return needsTotals || Boolean(pipeline.build?.length);
}

/** An object whose damage was made good lacks nothing, so no report may mark it. */
function withoutHealedDamage(
  objects: readonly MergedObject[],
  { healed, counts }: Statistics,
): readonly MergedObject[] {
  return healed > 0 && counts.losses === 0 ? objects.map((object) => ({ ...object, damaged: false })) : objects;
}

/**
 * Ends a call whose inputs are read: writes the folders, makes the report, writes the other outputs, and judges.
 * @param callerJudges The report goes to a program, which may hold it against thresholds of its own.
 */
export async function finish(
  pipeline: Pipeline,
  notes: BuildNotes | undefined,
  outputs: Outputs,
  reading: InputsRead,
  callerJudges: boolean,
): Promise<Finished> {
  const { sums, unfiltered, failures } = reading;
  const { folders, statistics, holdBack } = outputs;
  const { counts } = statistics;
  // If the inputs failed before they gave anything, earlier outputs are worth more than empty ones.
  if (failures[0] && counts.dumps + counts.losses === 0) throw failures[0];
  // Each step may find further losses.
  const withholds = (): boolean => holdBack && (counts.losses > 0 || failures.length > 0);
  const found = counts.dumps > 0 || folders.heldInputs.size > 0 || outputs.needsNoLog;
  const reports = found || Boolean(pipeline.report?.allSources);

  if (!withholds()) await folders.write(sums);
  const { objects, earlierLosses, withEarlierRuns } =
    reports && !withholds() && describesFolder(pipeline, callerJudges)
      ? await folders.contents(sums)
      : { objects: sums, earlierLosses: [], withEarlierRuns: [] };
  counts.objects = objects.length;
  const report =
    reports && !withholds()
      ? notes?.report(withoutHealedDamage(objects, statistics), statistics, unfiltered.lostObjects, earlierLosses)
      : undefined;
  for (const diagnostic of report?.diagnostics ?? []) outputs.take(diagnostic);

  const withheld = withholds();
  const outcome = { counts, objects, report, incomplete: failures.length > 0 };
  const written = [...folders.describe(), ...(withheld ? [] : await outputs.writeFiles(outcome))];
  outputs.tee?.end();
  const missed = shortfalls(report);
  const { strict = false, allowLoss = false } = pipeline;
  const lost = (counts.losses > 0 && (holdBack || strict || !allowLoss)) || (strict && statistics.doubts.size > 0);
  const exitCode = exitCodeOf(lost, found, missed.length > 0);
  return {
    ...reading,
    exitCode,
    statistics,
    report,
    written,
    withheld,
    shortfalls: missed,
    withEarlierRuns,
    earlierLosses: earlierLosses.length,
  };
}
