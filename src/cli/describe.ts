import { CovpipeError } from '../events/error.js';
import { SINKS, type SinkType } from '../outputs/index.js';
import { type Input, isFolderOutput, type Output, outputsOf, type Pipeline } from '../pipeline/description.js';
import { FLAGS, type Flags } from './flags.js';
import { joinPipelines } from './join-pipelines.js';
import { joinProject, type ProjectFile } from './project-file.js';

const STAGE_ORDER = ['validate', 'filter', 'map', 'merge'];

function outputsFrom(flags: Flags): Output[] {
  const outputs: Output[] = [];
  if (flags.out !== undefined) outputs.push({ type: 'gcda', path: flags.out });
  if (flags.inPlace) outputs.push({ type: 'in-place' });
  for (const type of Object.keys(SINKS) as SinkType[]) {
    const path = flags[type.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase())];
    if (typeof path === 'string') outputs.push({ type, path });
  }
  return outputs;
}

/** What the command line says by itself. The schema checks the values afterwards. */
function pipelineFrom(names: readonly string[], flags: Flags): Pipeline {
  const top: Record<string, unknown> = {};
  const sections: Record<string, object> = {};
  for (const { option, key } of FLAGS) {
    const value = flags[option.attributeName()];
    // commander makes `markers` true when --no-markers is absent, which must not override a file.
    if (key === undefined || value === undefined || (option.negate && value === true)) continue;
    const [section, name] = key.split('.') as [string, string?];
    if (name === undefined) top[section] = value;
    else sections[section] = { ...sections[section], [name]: value };
  }
  return {
    ...top,
    inputs: [...names, ...(flags.serial ?? []).map((serial) => ({ serial }))],
    read: sections.read,
    stages: STAGE_ORDER.flatMap((type) => (sections[type] ? { type, ...sections[type] } : [])),
    outputs: outputsFrom(flags),
    report: sections.report,
  } as Pipeline;
}

/** `--baud` holds for every serial port, also for one that a file names. */
function withBaud(inputs: readonly Input[], baud: number): Input[] {
  const isSerial = (input: Input): input is Extract<Input, { serial: string }> =>
    typeof input !== 'string' && 'serial' in input;
  if (!inputs.some(isSerial))
    throw new CovpipeError('--baud is the speed of a serial port. Name the port with --serial DEVICE.');
  return inputs.map((input) => (isSerial(input) ? { ...input, baud } : input));
}

/** `--fresh` and `--recount` hold for every folder of .gcda files. */
function withFolderFlags(outputs: readonly Output[], { fresh, recount }: Flags): Output[] {
  if (!outputs.some(isFolderOutput)) {
    throw new CovpipeError(
      `${fresh ? '--fresh' : '--recount'} is for .gcda files. Name their folder with -o, or use --in-place.`,
    );
  }
  const settings = { ...(fresh && { fresh }), ...(recount && { recount }) };
  return outputs.map((output) => (isFolderOutput(output) ? { ...output, ...settings } : output));
}

/** The description that a command line stands for: its project file, then its `-p` files, then its own words. */
export function describe(
  files: readonly Pipeline[],
  names: readonly string[],
  flags: Flags,
  project?: ProjectFile,
): Pipeline {
  const commandLine = [...files, pipelineFrom(names, flags)].reduce(joinPipelines, {});
  const pipeline = project ? joinProject(project, commandLine) : commandLine;
  return {
    ...pipeline,
    ...(flags.baud !== undefined && { inputs: withBaud(pipeline.inputs ?? [], flags.baud) }),
    ...((flags.fresh || flags.recount) && { outputs: withFolderFlags(outputsOf(pipeline), flags) }),
  };
}
