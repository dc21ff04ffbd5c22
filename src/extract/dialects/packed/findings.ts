// What there is to deliver and to say, once a dump's lines are unpacked.
import { plural } from '../../../events/diagnose.js';
import { type Finding, type Recovery, recoverFile, salvaged } from '../../repair/recovery.js';
import { type Emit, loss, type Start } from '../found.js';
import type { GatheredDump } from './gathered-dump.js';
import type { Unpacked, UnpackedObject } from './unpack.js';

const TOO_MANY = 'the packed dump has lost too many lines to rebuild them';
const LATE_OR_NOISY =
  'Start the capture before the dump. If it had started, lower the baud rate or turn on flow control.';

function recover({ path, fragments }: UnpackedObject, isCut: boolean): Recovery {
  const [first] = fragments;
  if (first?.last) return recoverFile(path, first.bytes);
  const finding: Finding = isCut
    ? { code: 'cut', detail: 'is cut off with its packed dump' }
    : { code: 'gap', detail: `has a hole, as ${TOO_MANY}` };
  return salvaged(fragments, finding, () => true);
}

function emitImages({ objects, test, isCut }: Unpacked, start: Start, emit: Emit): void {
  for (const object of objects) {
    const recovery = { ...recover(object, isCut && object === objects.at(-1)), path: object.path, checked: true };
    // Ids depend on `lastLine`, so it must not depend on how many parity lines were waited for.
    emit({ type: 'image', recovery, test, start, lastLine: start.line, unmixed: true });
  }
}

/** What the holes of a dump have cost, apart from the objects that the log names. */
function reportHoles({ test, objects, end, isCut }: Unpacked, line: number, emit: Emit): void {
  const known = end?.objects ?? (objects.at(-1)?.index ?? -1) + 1;
  const lost = [];
  if (test === undefined) lost.push('its start with its label');
  if (known > objects.length)
    lost.push(`${known - objects.length} of its ${end ? '' : 'first '}${plural(known, 'object')}`);
  if (!end && !isCut) lost.push('its end with any further objects');
  const message = `${TOO_MANY}; it lacks ${lost.join(', and ')}`;
  if (test === undefined) emit({ ...loss('missing-start', line, message), remedy: LATE_OR_NOISY });
  else if (lost.length > 0) emit(loss('gap', line, message));
  if (isCut) emit(loss('missing-end', line, 'the packed dump stops before its end; objects may be missing'));
}

function reportFaults(unpacked: Unpacked, line: number, emit: Emit): void {
  const { state, end } = unpacked;
  if (state === 'checksum' || state === 'invalid') {
    const fault = state === 'checksum' ? 'its checksum does not fit' : 'its records are not valid';
    const message = `the lines of the packed dump are whole, but ${fault}; left out`;
    const remedy = 'Dump again. If it stays, the fault is in the emitter, or its stack is too small.';
    return emit({ ...loss(state === 'checksum' ? 'checksum' : 'bad-image', line, message), remedy });
  }
  reportHoles(unpacked, line, emit);
  if (end && end.leftOut > 0) {
    const message = `the target has ${plural(end.objects + end.leftOut, 'object')}, but the log has ${end.objects}`;
    const remedy = "The emitter's table is full: raise COVPIPE_MAX_OBJECTS.";
    emit({ ...loss('target-failure', line, message), remedy });
  } else if (end?.objects === 0) {
    const remedy = 'With GCC 12 or later, compile with -fprofile-info-section. Otherwise, let the constructors run.';
    emit({ ...loss('no-data', line, 'the packed dump is empty: the emitter found no measured file'), remedy });
  }
}

export function emitFindings({ unpacked, repeats, startedTwice, start }: GatheredDump, emit: Emit): void {
  const repairs = [];
  if (unpacked.rebuilt > 0) repairs.push(`rebuilt ${plural(unpacked.rebuilt, 'lost or garbled line')}`);
  if (repeats > 0) repairs.push(`dropped ${plural(repeats, 'repeated line')}`);
  if (unpacked.state === 'whole' && repairs.length > 0)
    emit(loss('repaired', start.line, `the packed dump is whole; ${repairs.join(' and ')}`));
  if (startedTwice)
    emit(loss('started-twice', start.line, 'the first lines of the packed dump come twice; counted once'));
  emitImages(unpacked, start, emit);
  reportFaults(unpacked, start.line, emit);
}
