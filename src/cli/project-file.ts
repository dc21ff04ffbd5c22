import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { CovpipeError } from '../events/error.js';
import { type Input, isDevice, isHttp, type Output, type Pipeline } from '../pipeline/description.js';
import { isFile } from '../sources/walk.js';
import { FLAGS, type Flags } from './flags.js';
import { joinPipelines } from './join-pipelines.js';

const NAMES = ['covpipe.config.yaml', 'covpipe.config.yml', 'covpipe.config.json'];

export interface ProjectFile {
  /** From the current folder. */
  readonly path: string;
  /** With its paths rewritten to start at the current folder. */
  readonly pipeline: Pipeline;
}

function findProjectFile(folder: string): string | undefined {
  const found = NAMES.map((name) => relative('.', join(folder, name))).filter(isFile);
  if (found.length > 1) throw new CovpipeError(`${found.join(' and ')} are both project files. Keep one of them.`);
  return found[0] ?? (dirname(folder) === folder ? undefined : findProjectFile(dirname(folder)));
}

/** Rewrites the relative paths of a file in `folder`, so that they lead to the same places from the current folder. */
function startingAt(folder: string, pipeline: Pipeline): Pipeline {
  const moved = (path: string): string =>
    path === '-' || isAbsolute(path) ? path : relative('.', resolve(folder, path)) || '.';
  const movedInput = (input: Input): Input =>
    typeof input !== 'string' || isDevice(input) || isHttp(input) ? input : moved(input);
  const movedOutput = (output: Output): Output => ('path' in output ? { ...output, path: moved(output.path) } : output);

  const movedKeys = (section: 'read' | 'report'): object => {
    const entries = Object.entries(pipeline[section] ?? {}).map(([name, value]: [string, unknown]) => {
      const key = `${section}.${name}`;
      const spelling = FLAGS.find((flag) => flag.key === key)?.option.flags ?? '';
      const isPath = key === 'report.base' || /<(?:FILE|DIR)>/.test(spelling);
      // Where a file is only one of the things that a key may name, the disk decides.
      const namesFile = /\|FILE>/.test(spelling) && existsSync(resolve(folder, String(value)));
      if (!isPath && !namesFile) return [name, value] as const;
      return [name, Array.isArray(value) ? value.map(moved) : moved(String(value))] as const;
    });
    return Object.fromEntries(entries);
  };
  return {
    ...pipeline,
    inputs: pipeline.inputs?.map(movedInput),
    read: movedKeys('read'),
    build: pipeline.build?.map(moved),
    outputs: pipeline.outputs?.map(movedOutput),
    report: movedKeys('report'),
  };
}

/** Reads the project file, if there is one, and the `-p` files. One that is both is read once, as the project file. */
export async function loadFiles(flags: Flags): Promise<{ project?: ProjectFile; files: Pipeline[] }> {
  const path = flags.config === false ? undefined : findProjectFile(process.cwd());
  const others = (flags.pipeline ?? []).filter((other) => path === undefined || resolve(other) !== resolve(path));
  if (path === undefined && others.length === 0) return { files: [] };

  const { loadPipeline } = await import('../pipeline/load.js');
  const files: Pipeline[] = [];
  for (const other of others) files.push(await loadPipeline(other));
  if (path === undefined) return { files };
  return { files, project: { path, pipeline: startingAt(dirname(path), await loadPipeline(path, {})) } };
}

/** Puts the project file in front of what was typed. Naming again what it names must not count a log twice. */
export function joinProject({ path, pipeline: project }: ProjectFile, commandLine: Pipeline): Pipeline {
  const placeOf = (input: Input): string =>
    typeof input === 'string' ? resolve(input) : 'tcp' in input ? resolve(`tcp://${input.tcp}`) : input.serial;
  const outputOf = (output: Output): string => `${output.type} ${'path' in output ? resolve(output.path) : ''}`;
  const without = <T>(list: readonly T[] = [], others: readonly T[] = [], identity: (item: T) => string): T[] =>
    list.filter((item) => !others.some((other) => identity(other) === identity(item)));

  const joined = joinPipelines(project, {
    ...commandLine,
    inputs: without(commandLine.inputs, project.inputs, placeOf),
    build: without(commandLine.build, project.build, resolve),
    outputs: without(commandLine.outputs, project.outputs, outputOf),
  });
  const folder = dirname(path);
  const report = { ...(folder !== '.' && joined.build?.length ? { base: folder } : {}), ...joined.report };
  // The project's threshold for changed lines waits for a call that names a change.
  if (report.diff === undefined && commandLine.report?.failUnderDiff === undefined) delete report.failUnderDiff;
  return { ...joined, report };
}

/** What the summary says of the project file. */
export function projectLine({ path, pipeline }: ProjectFile, joined: Pipeline): string {
  const waits = pipeline.report?.failUnderDiff !== undefined && joined.report?.diff === undefined;
  return `using ${path}${waits ? '; without --diff, its failUnderDiff does not apply' : ''}`;
}
