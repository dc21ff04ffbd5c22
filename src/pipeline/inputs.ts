import { existsSync } from 'node:fs';
import { isatty } from 'node:tty';
import { diagnose } from '../events/diagnose.js';
import { isInside } from '../events/paths.js';
import { eventReader } from '../extract/read-events.js';
import { type Exclusion, pathSource, stdinSource } from '../sources/files.js';
import type { FolderSource, Source } from '../sources/source.js';
import { realPath } from '../sources/walk.js';
import { type Input, inputsOf, isDevice, isHttp, isTcp, outputsOf, type Pipeline } from './description.js';
import type { Outputs } from './outputs.js';
import { type Batches, type InputReading, readInput } from './reading/read-input.js';
import { leaveSummaryUnread, repeatsBoardLogs } from './reading/twister.js';

/** An input, ready to be read. */
export interface OpenInput {
  readonly source: Source | FolderSource;
  /** @param see Is shown the bytes of each log, and is waited for. */
  events(stop: AbortSignal, see: (chunk: Buffer) => Promise<void>): Batches;
}

const DEFAULT_BAUD = 115_200;

const isPath = (input: Input): input is string => !isDevice(input) && !isHttp(input) && input !== '-';

/** Puts what each glob among the inputs matches in its place, as a shell would. A name that exists is no glob. */
export async function withGlobsExpanded(pipeline: Pipeline): Promise<Pipeline> {
  const isGlob = (input: Input): input is string => isPath(input) && /[*?[{]/.test(input) && !existsSync(input);
  if (!pipeline.inputs?.some(isGlob)) return pipeline;
  const { expandGlob } = await import('../sources/expand-glob.js');
  return {
    ...pipeline,
    inputs: pipeline.inputs.flatMap<Input>((input) => (isGlob(input) ? expandGlob(input) : input)),
  };
}

/** For each folder among the inputs, tells which of its files the call reads or writes anyway. */
function fileRoles(pipeline: Pipeline): (folder: string) => InputReading['roleOf'] {
  const inputs = new Set(inputsOf(pipeline).filter(isPath).map(realPath));
  const written = [...outputsOf(pipeline).map((output) => ('path' in output ? output.path : '-')), pipeline.read?.tee];
  const outputs = written.flatMap((path) => (path === undefined || path === '-' ? [] : realPath(path)));
  return (folder) => {
    const below = outputs.filter((output) => !isInside(output, folder));
    return (file) => {
      if (below.some((output) => isInside(output, file))) return 'output';
      return inputs.has(file) ? 'input' : undefined;
    };
  };
}

/** The source for an input. Nothing is read or connected yet, but a missing file fails now. */
async function sourceOf(
  input: Input,
  { send, serialFs: files, follow }: NonNullable<Pipeline['read']>,
  excluded?: Exclusion,
  onUnfinished?: () => void,
): Promise<Source | FolderSource> {
  if (typeof input !== 'string' && 'tcp' in input) return sourceOf(`tcp://${input.tcp}`, { send, serialFs: files });
  if (typeof input !== 'string') {
    const { serialSource } = await import('../sources/live/serial.js');
    return serialSource({ device: input.serial, baud: input.baud ?? DEFAULT_BAUD, send, files });
  }
  if (isTcp(input)) return (await import('../sources/live/tcp.js')).tcpSource({ url: input, send, files });
  if (isHttp(input))
    return (await import('../sources/live/http.js')).httpSource({ url: input, follow, env: process.env, onUnfinished });
  return input === '-' ? stdinSource() : pathSource(input, excluded);
}

/** How an input is read: a board's own settings go before those for all. */
function settingsOf(input: Input, { read = {} }: Pipeline): NonNullable<Pipeline['read']> {
  if (typeof input === 'string') return read;
  const { send = read.send, idle = read.idle, dumps = read.dumps } = input;
  return { ...read, send, idle, dumps };
}

/** Makes all inputs ready to be read. */
export async function openInputs(pipeline: Pipeline, outputs: Outputs): Promise<OpenInput[]> {
  // Nobody is going to type a log.
  if (!pipeline.inputs?.length && outputs.needsNoLog && isatty(0)) return [];
  const unfinished = 'the build is still running, so later dumps are not counted';
  const readAny = eventReader(pipeline.read ?? {});
  let rolesIn: ReturnType<typeof fileRoles> | undefined;
  const version1Logs = outputs.folders.countedByVersion1();
  const watch = await outputs.folders.logWatcher(version1Logs);
  const paths = inputsOf(pipeline).filter(isPath);
  const opened: OpenInput[] = [];
  for (const input of inputsOf(pipeline)) {
    const settings = settingsOf(input, pipeline);
    const readLog = typeof input === 'string' ? readAny : eventReader(settings);
    const excluded: Exclusion = (file, name) => outputs.folders.holds(source.name, file, name);
    const source: Source | FolderSource = await sourceOf(input, settings, excluded, () =>
      outputs.take(diagnose('still-running', { input: source.name }, unfinished)),
    );
    const roleOf = 'root' in source ? (rolesIn ??= fileRoles(pipeline))(source.root) : undefined;
    const reading = { readLog, excluded, roleOf, version1Logs: 'root' in source ? [] : version1Logs };
    const events: OpenInput['events'] = (stop, see) =>
      readInput(source, { ...reading, stop, watched: (log) => ({ ...watch(log), see }) }, settings.dumps);
    const isCopy = isPath(input) && repeatsBoardLogs(input, paths);
    opened.push({ source, events: isCopy ? () => leaveSummaryUnread(input) : events });
  }
  return opened;
}
