import { CommanderError } from 'commander';
import { CovpipeError, errorCode } from '../events/error.js';
import { checkShape } from '../pipeline/check.js';
import { isHttp, type Pipeline } from '../pipeline/description.js';
import { run } from '../pipeline/run.js';
import { describe } from './describe.js';
import { defineCommand, type Flags } from './flags.js';
import { pipelineYaml } from './pipeline-yaml.js';
import { loadFiles, projectLine } from './project-file.js';
import { doubtsOf, summaryOf } from './summary.js';
import { isTerminal, Terminal } from './terminal.js';

/** Set by the build. */
declare const COVPIPE_VERSION: string;

const USAGE = 2;

// Small buffers come from a pool. At Node's 8 KiB, a long log needs a new one every few images.
Buffer.poolSize = 1 << 16;

/** Tells launch.cjs that the code of a usual call has been compiled. */
export let hasRun = false;

const print = (text: string): void => void process.stdout.on('error', () => {}).write(text);

/**
 * A live input has no end of its own, so a signal ends it and what has come is written. Further signals must not
 * discard that, as one Ctrl-C often arrives twice: from the terminal, and from npx or a CI runner that passes it on.
 */
function stopOnSignal(stop: AbortController, terminal: Terminal): void {
  let signals = 0;
  const handler = (): void => {
    if (++signals === 2) terminal.say(`still writing what was captured; to discard it, kill -9 ${process.pid}`);
    stop.abort();
  };
  process.on('SIGINT', handler).on('SIGTERM', handler);
}

async function execute(pipeline: Pipeline, quiet: boolean): Promise<number> {
  const terminal = new Terminal(quiet);
  const stop = new AbortController();
  // The console itself shows that something is happening, and a progress line would break into it.
  const showsConsole =
    pipeline.read?.tee === '-' ||
    pipeline.outputs?.some((output) => output.type === 'ndjson' && output.path === '-' && isTerminal(1));
  const finished = await run(pipeline, {
    signal: stop.signal,
    onDiagnostic: (diagnostic) => terminal.diagnostic(diagnostic),
    onProgress: showsConsole ? undefined : (bytes, counts) => terminal.progress(bytes, counts),
    onBoards(boards) {
      // The other boards may go on for hours, so a failure does not wait for the end.
      for (const failure of boards.flatMap(({ failures }) => failures)) terminal.failure(failure);
      if (!showsConsole) terminal.boards(boards);
    },
    onSources(sources) {
      terminal.totalBytes = sources.reduce((sum, { size }) => sum + (size ?? Number.NaN), 0);
      if (pipeline.inputs?.some(isHttp) || sources.some(({ live }) => live)) stopOnSignal(stop, terminal);
    },
  }).finally(() => terminal.endDiagnostics());
  hasRun = finished.exitCode === 0;
  if (finished.closedPipe) return finished.exitCode === 1 ? 1 : 0;

  const { report, shortfalls, failures } = finished;
  if (!quiet) for (const line of summaryOf(finished, pipeline)) terminal.say(line);
  if (report && !quiet) {
    for (const line of (await import('./coverage-table.js')).coverageTable(report, terminal)) terminal.print(line);
    for (const line of (await import('./review-lines.js')).reviewLines(report)) terminal.print(line);
  }
  for (const line of [...doubtsOf(finished, pipeline), ...shortfalls]) terminal.say(line);
  for (const failure of failures) terminal.failure(failure);
  return failures.length > 0 ? USAGE : finished.exitCode;
}

async function main(): Promise<number> {
  const terminal = new Terminal();
  const command = defineCommand(COVPIPE_VERSION)
    .exitOverride()
    .configureOutput({
      writeOut: print,
      outputError: (text) =>
        terminal.error(
          `${text
            .replace(/^error: /, '')
            .trim()
            .replaceAll('\n', ' ')} See covpipe --help.`,
        ),
    });
  try {
    const flags = command.parse().opts<Flags>();
    const { project, files } = await loadFiles(flags);
    const pipeline = checkShape(describe(files, command.args, flags, project), 'the command line');
    if (project && !flags.quiet && !flags.printPipeline) terminal.say(projectLine(project, pipeline));
    if (flags.printPipeline) {
      print(await pipelineYaml(pipeline));
      return 0;
    }
    if (!pipeline.inputs?.length && !pipeline.report?.allSources && isTerminal(0)) {
      command.outputHelp({ error: true });
      terminal.error('no input. Name a log, or pipe one in.');
      return USAGE;
    }
    return await execute(pipeline, flags.quiet ?? false);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : USAGE;
    if (error instanceof CovpipeError || (error instanceof Error && errorCode(error)?.match(/^E[A-Z]+$/)))
      terminal.failure(error);
    else
      terminal.print(
        `covpipe: internal error; please report it with the input that caused it.\n${error instanceof Error ? error.stack : String(error)}`,
      );
    return USAGE;
  }
}

void main().then((code) => {
  process.exitCode = code;
  // Once all is written, freeing the heap piece by piece would only cost time.
  if (process.getActiveResourcesInfo().length === 0) process.exit();
  process.once('beforeExit', () => process.exit());
});
