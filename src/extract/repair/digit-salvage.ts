import { imageStarts, nameRecordBefore, nameTraces } from '../../gcov/name-record.js';
import type { Fragment } from '../../gcov/salvage.js';
import type { Piece } from './digit-text.js';
import { withHalvesSwapped } from './counter-halves.js';
import type { Encoding } from './encodings.js';
import type { DigitRules } from './read-digits.js';
import { type Finding, findingOf, isUnplaced, leftOut, type Recovery, readExpected, salvaged } from './recovery.js';

/** The bytes from one image's magic up to the next image. */
interface Segment {
  /** From the name record before it. */
  readonly path?: string;
  readonly runs: Fragment[];
}

/** Where an object begins: `from` with its name record, `image` with its magic. */
interface Start {
  readonly path?: string;
  from: number;
  readonly image: number;
}

/** How far before an image the traces of its name record are looked for. */
const NAME_REACH = 256;

/** Keeps what is whole of the images in a text that no reading makes valid. */
export function salvageDigits(
  pieces: readonly Piece[],
  encoding: Encoding,
  rules: DigitRules,
  finding: Finding,
): Recovery[] {
  const segments = segmentsOf(pieces, encoding, !rules.cut);
  const all = segments.map(({ path, runs: printed }, index): Recovery => {
    const runs =
      rules.swapped === true ? printed.map((run) => ({ ...run, bytes: withHalvesSwapped(run.bytes) })) : printed;
    const name = path ?? (index > 0 || rules.stream ? '' : undefined);
    const [only] = runs;
    // In a text of several images, the damage spares most of them.
    const whole =
      only?.last && segments.length > 1 ? readExpected(only.bytes, { ...rules, vouched: false }) : undefined;
    if (whole && 'fault' in whole && isUnplaced(whole)) return { ...leftOut(findingOf(whole)), path: name };
    if (whole && !('fault' in whole) && whole.size === only?.bytes.length)
      return { path: name, image: whole.image, otherLayout: whole.otherLayout, salvaged: true };
    return { ...salvaged(runs, finding, rules.endWord), path: name };
  });
  const isScrap = ({ path, image }: Recovery): boolean => path === '' && !image;
  const firstScrap = all.findIndex(isScrap);
  const results = all.filter((result, index) => !isScrap(result) || index === firstScrap);
  // Damage between two images may have swallowed a third.
  const silent = results.every(({ damaged, image }) => image && !damaged) && (rules.stream || results.length > 1);
  return silent
    ? [...results, { path: '', finding: { ...finding, detail: `${finding.detail}; objects may be missing` } }]
    : results;
}

/** The starts of all objects. One that has lost its header still ends the one before, if a trace of its name is left. */
function startsIn(runs: readonly Fragment[]): Start[] {
  const images = runs.flatMap(({ bytes, start }) =>
    imageStarts(bytes).map((at): Start => {
      const name = nameRecordBefore(bytes, at);
      return { path: name?.path, image: start + at, from: start + (name?.start ?? at) };
    }),
  );
  const traces = runs.flatMap(({ bytes, start }) => nameTraces(bytes).map((at) => start + at));
  const ahead = images.sort((a, b) => b.from - a.from);
  const starts: Start[] = [];
  let lastOrphan = -Infinity;
  for (const trace of traces.sort((a, b) => a - b)) {
    while (ahead.length > 0 && ahead.at(-1)!.from <= trace) starts.push(ahead.pop()!);
    const next = ahead.at(-1);
    if (
      trace <= (starts.at(-1)?.image ?? -1) ||
      (trace - lastOrphan < NAME_REACH && starts.at(-1)?.from === lastOrphan)
    )
      continue;
    if (next && next.path === undefined && next.image - trace < NAME_REACH) next.from = trace;
    else starts.push({ from: (lastOrphan = trace), image: trace });
  }
  return [...starts, ...ahead.reverse()];
}

/**
 * Decodes damaged text at every phase, since a dropped digit shifts all that follows, and cuts it where an image starts.
 * Text that touches digits on their line may have replaced some, so no run reaches across it.
 */
function segmentsOf(pieces: readonly Piece[], encoding: Encoding, terminated: boolean): Segment[] {
  const runs = decodeAtEveryPhase(stretchesOf(pieces), encoding, terminated);
  const starts = startsIn(runs);
  const segments = starts.map(({ path }): Segment => ({ path, runs: [] }));
  let first = 0;
  for (const run of runs) {
    while (first > 0 && starts[first]!.image > run.start) first--;
    for (let index = first; index < starts.length && starts[index]!.image < run.start + run.bytes.length; index++) {
      const { image } = starts[index]!;
      const limit = starts[index + 1]?.from ?? Infinity;
      const from = Math.max(0, Math.ceil(image - run.start));
      const to = Math.min(run.bytes.length, Math.floor(limit - run.start));
      if (to <= from) first = Math.min(index + 1, starts.length - 1);
      else {
        const last = run.start + to === limit || (run.last && limit === Infinity);
        segments[index]!.runs.push({
          bytes: run.bytes.subarray(from, to),
          start: run.start + from - image,
          proven: 0,
          last,
        });
      }
    }
  }
  for (const segment of segments) segment.runs.sort((a, b) => a.start - b.start);
  // What stands before the first image is a loss of its own, unless it is that image's name record.
  return starts[0] && starts[0].from < 12 ? segments : [{ runs: [] }, ...segments];
}

function stretchesOf(pieces: readonly Piece[]): string[] {
  const stretches = [''];
  let lastLine = 0;
  for (const piece of pieces) {
    // A short run that starts a line of data belongs to it, although alone it could be a word.
    const digits = piece.keep > 0 ? piece.digits.slice(0, piece.keep) : sharesLineWithData(piece) ? piece.digits : '';
    if (digits === '') continue;
    if (piece.before !== '' && piece.line === lastLine) stretches.push('');
    stretches[stretches.length - 1] += digits;
    lastLine = piece.line;
  }
  return stretches;

  function sharesLineWithData({ before, after, line }: Piece): boolean {
    return before === ''
      ? after.length === 1 && after !== ':' && after !== ' '
      : line === lastLine && before.length === 1;
  }
}

function decodeAtEveryPhase(stretches: readonly string[], encoding: Encoding, terminated: boolean): Fragment[] {
  const scale = encoding.bytes / encoding.digits;
  const runs: Fragment[] = [];
  let position = 0;
  stretches.forEach((stretch, index) => {
    for (let phase = 0; phase < encoding.digits && stretch.length - phase >= 16; phase++) {
      const last = terminated && index === stretches.length - 1 && (stretch.length - phase) % encoding.digits !== 1;
      runs.push({ bytes: encoding.decode(stretch.slice(phase)), start: (position + phase) * scale, proven: 0, last });
    }
    position += stretch.length + 1;
  });
  return runs;
}

/** A function record and the tag of its counters, in bytes that are read as Latin-1. */
export const FUNCTION_RECORD = /\0\0\0\x01[\x03\x0c]\0\0\0[^]{12}\0\0\xa1\x01|\x01\0{6}[\x03\x0c][^]{12}\x01\xa1\0\0/;

/** Whether digits hold a function record at any phase. */
export function holdsFunction(digits: string, encoding: Encoding): boolean {
  return decodeAtEveryPhase([digits.slice(0, 1 << 16)], encoding, false).some(({ bytes }) =>
    FUNCTION_RECORD.test(bytes.toString('latin1')),
  );
}
