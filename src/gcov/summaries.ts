import { histogramOf, joinWords, mergeHistograms, readHistogram, splitWords, writeHistogram } from './histogram.js';
import { countersOf, functionsOf, type Image, OBJECT_SUMMARY_TAG, PROGRAM_SUMMARY_TAG, type Summary } from './image.js';
import { largestArc } from './inspect.js';
import { releaseOf } from './version.js';

// Three layouts, told apart by tag and length:
//   GCC 9 and later  runs, sum_max
//   clang            0, 0, runs
//   up to GCC 8      checksum, counters, runs, then 64-bit sum_all, run_max and sum_max; from 4.8 a histogram
const LONG = 9;
const [RUNS, SUM_ALL, RUN_MAX, SUM_MAX] = [2, 3, 5, 7];

const isLong = ({ words }: Summary): boolean => words.length >= LONG;
const runsIndex = (summary: Summary): number => (isLong(summary) || summary.tag === PROGRAM_SUMMARY_TAG ? RUNS : 0);

/** Up to GCC 8, each program that links the object has a summary of its own, known by its checksum. */
function sameProgram(a: Summary, b: Summary): boolean {
  if (a.tag !== b.tag || isLong(a) !== isLong(b)) return false;
  return a.tag === OBJECT_SUMMARY_TAG || a.words[0] === b.words[0];
}

/** Adds or subtracts the fields that add up over runs, in place. None falls below zero. */
function combine(base: Summary, other: Summary, sign: 1 | -1): number[] {
  const words = base.words as number[];
  const first = runsIndex(base);
  const end = Math.min(first === 0 ? 2 : RUNS + 1, words.length);
  for (let at = first; at < end; at++) words[at] = Math.max(0, words[at]! + sign * (other.words[at] ?? 0)) >>> 0;
  if (!isLong(base)) return words;
  for (const at of [SUM_ALL, SUM_MAX]) {
    const value = joinWords(words, at) + BigInt(sign) * joinWords(other.words, at);
    words.splice(at, 2, ...splitWords(value < 0n ? 0n : value));
  }
  return words;
}

function add(a: Summary, b: Summary): void {
  const words = combine(a, b, 1);
  if (isLong(a) && joinWords(b.words, RUN_MAX) > joinWords(words, RUN_MAX)) {
    words.splice(RUN_MAX, 2, ...b.words.slice(RUN_MAX, RUN_MAX + 2));
  }
  if (words.length <= LONG) return;
  const histogram = mergeHistograms(readHistogram(words.slice(LONG)), readHistogram(b.words.slice(LONG)));
  words.splice(LONG, Infinity, ...writeHistogram(histogram));
}

export const copySummary = ({ tag, words }: Summary): Summary => ({ tag, words: [...words] });

/** Adds to summaries that come from {@link copySummary}. */
export function addSummaries(total: Summary[], added: readonly Summary[]): void {
  for (const summary of added) {
    const known = total.find((other) => sameProgram(other, summary));
    if (known) add(known, summary);
    else total.push(copySummary(summary));
  }
}

/** What the summaries of a later dump add to those of an earlier one of the same boot. */
export function subtractSummaries(later: readonly Summary[], earlier: readonly Summary[]): Summary[] {
  return later.map((summary) => {
    const before = earlier.find((other) => sameProgram(other, summary));
    if (!before) return summary;
    const words = combine(copySummary(summary), before, -1);
    const histogram = words.length > LONG ? writeHistogram(new Map()) : [];
    return { tag: summary.tag, words: [...words.slice(0, LONG), ...histogram] };
  });
}

/** The number of runs, as gcov prints it. */
export function runsOf({ summaries }: Image): number {
  const object = summaries.find(({ tag }) => tag === OBJECT_SUMMARY_TAG);
  return (object ? [object] : summaries).reduce((runs, summary) => runs + (summary.words[runsIndex(summary)] ?? 0), 0);
}

/** The most that any arc of the program has counted, if a summary says so. clang's does not, and some runtimes write 0. */
export function statedMaximum({ summaries }: Image): number | undefined {
  let maximum = 0;
  for (const summary of summaries) {
    if (isLong(summary)) maximum += Number(joinWords(summary.words, SUM_MAX));
    else if (summary.tag === OBJECT_SUMMARY_TAG) maximum += summary.words[1] ?? 0;
  }
  return maximum || undefined;
}

/**
 * Gives an image that has no summary that of a single run; libgcov will not merge into a file without one.
 * The maxima are the object's own, where libgcov has the whole program's. No coverage figure depends on them.
 */
export function ensureSummary(image: Image): void {
  const release = releaseOf(image.version);
  if (image.summaries.length === 0 && release > 0) image.summaries = summariesOfOneRun(image, release);
}

function summariesOfOneRun(image: Image, release: number): Summary[] {
  if (release >= 900) return [{ tag: OBJECT_SUMMARY_TAG, words: [1, largestArc(image) >>> 0] }];
  const largest = splitWords(BigInt(largestArc(image)));
  const arcs = functionsOf(image).flatMap((counts) => [...(countersOf(counts, 0) ?? [])]);
  const words = [0, arcs.length, 1, ...splitWords(arcs.reduce((sum, arc) => sum + arc, 0n)), ...largest, ...largest];
  if (release >= 408) words.push(...writeHistogram(histogramOf(arcs)));
  const tags = release < 407 ? [OBJECT_SUMMARY_TAG, PROGRAM_SUMMARY_TAG] : [PROGRAM_SUMMARY_TAG];
  return tags.map((tag) => ({ tag, words }));
}
