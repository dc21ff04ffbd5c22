import { align, sameOrder } from './align.js';
import { ruleOf } from './counter-rules.js';
import type { Counters, FunctionCounts, Image } from './image.js';
import { type Compact, larger, lastingCopy, sameWords } from './compact.js';
import { arcsPairUp, compactImage, compactOf, storageOf } from './compact-image.js';
import { addSummaries, copySummary } from './summaries.js';
import { mergeValueProfiles } from './value-profiles.js';
import { releaseOf } from './version.js';
import { isAllZero, isSharedZeros } from './zeros.js';

// Merging follows three laws for sums, ORs and times: order does not matter, grouping does not matter, and zeros change
// nothing. It adds in place, since an image for each step would cost more than the parsing.

function copyFunction(counts: FunctionCounts): FunctionCounts {
  const counters = counts.counters.map(({ kind, values }) => ({
    kind,
    values: isSharedZeros(values) ? values : values.slice(),
  }));
  return { ...counts, counters };
}

/** A copy that may be kept for long, and that {@link addImage} may change. */
export function copyImage(image: Image): Image {
  return compactImage(image, lastingCopy(compactOf(image)), image.summaries.map(copySummary));
}

/** {@link copyImage}, into the memory of a copy that is no longer needed. That spares the garbage collector. */
export function copyImageOver(image: Image, spare: Image | undefined): Image {
  const [from, to] = [compactOf(image), spare && storageOf(spare)];
  if (!spare || !to || from.highs || to.highs || !sameWords(from.records, to.records)) return copyImage(image);
  to.lows.set(from.lows);
  to.largestArc = from.largestArc;
  spare.summaries = image.summaries;
  return spare;
}

/** Whether two records describe the same code with the same number of arcs. */
export function sameFunction(a: FunctionCounts, b: FunctionCounts): boolean {
  if (a.checksums[0] !== b.checksums[0] || a.checksums[1] !== b.checksums[1]) return false;
  const [first, second] = [a.counters[0], b.counters[0]];
  return first?.kind !== 0 || second?.kind !== 0 || first.values.length === second.values.length;
}

function addCounters(total: Counters, added: BigInt64Array, release: number): boolean {
  const rule = ruleOf(release, total.kind);
  if (rule !== 'sum' && rule !== 'or' && rule !== 'earliest') {
    if (isAllZero(added)) return true;
    const merged = isAllZero(total.values) ? added.slice() : rule && mergeValueProfiles(rule, total.values, added);
    if (merged) total.values = merged;
    return merged !== undefined;
  }
  if (total.values.length !== added.length) return false;
  if (isSharedZeros(added)) return true;
  if (isSharedZeros(total.values)) total.values = new BigInt64Array(added.length);
  const { values } = total;
  if (rule === 'sum') for (let index = 0; index < values.length; index++) values[index]! += added[index]!;
  else if (rule === 'or') for (let index = 0; index < values.length; index++) values[index]! |= added[index]!;
  else {
    added.forEach((time, index) => {
      if (time !== 0n && (values[index] === 0n || time < values[index]!)) values[index] = time;
    });
  }
  return true;
}

function addFunction(total: FunctionCounts, added: FunctionCounts, release: number): boolean {
  if (!sameFunction(total, added)) return false;
  let fits = true;
  for (const { kind, values } of added.counters) {
    const counters =
      total.counters[0]?.kind === kind ? total.counters[0] : total.counters.find((other) => other.kind === kind);
    if (counters) fits = addCounters(counters, values, release) && fits;
    else total.counters = [...total.counters, { kind, values: values.slice() }].sort((a, b) => a.kind - b.kind);
  }
  return fits;
}

const isEmpty = ({ counters }: FunctionCounts): boolean => counters.every(({ values }) => isAllZero(values));

function addArcs(total: Compact, { lows: added }: Compact): void {
  const sums = total.lows;
  let largest = 0;
  for (let at = 0; at < sums.length; at++) largest = larger(largest, (sums[at]! += added[at]!));
  total.largestArc = largest;
}

/**
 * Adds `added` to `total`, which must come from {@link copyImage} and be of the same build.
 * @returns The idents of the functions whose counters could not be added, because the two sides disagree on their shape.
 */
export function addImage(total: Image, added: Image): number[] {
  addSummaries(total.summaries, added.summaries);
  const [sums, more] = [storageOf(total), compactOf(added)];
  if (sums && arcsPairUp(sums, more) && sums.largestArc + more.largestArc < 2 ** 31) {
    addArcs(sums, more);
    return [];
  }
  const release = releaseOf(total.version);
  const conflicts: number[] = [];
  const hasHoles = total.functions.includes(null);
  const add = (mine: FunctionCounts | null, theirs: FunctionCounts | null | undefined): FunctionCounts | null => {
    // A salvaged function with a garbled checksum gives way once its counts have been taken back.
    if (mine && theirs && hasHoles && !sameFunction(mine, theirs) && isEmpty(mine)) return copyFunction(theirs);
    if (mine && theirs && !addFunction(mine, theirs, release)) conflicts.push(mine.ident);
    return mine ?? (theirs ? copyFunction(theirs) : null);
  };
  total.functions = sameOrder(total.functions, added.functions)
    ? total.functions.map((mine, index) => add(mine, added.functions[index]))
    : align(total, added).map(([mine, theirs]) => add(mine, theirs));
  return conflicts;
}
