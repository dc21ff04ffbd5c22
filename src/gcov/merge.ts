import { align, sameOrder } from './align.js';
import { ruleOf } from './counter-rules.js';
import { addArcs, flatImage, flatOf, lastingCopy } from './flat.js';
import type { Counters, FunctionCounts, Image } from './image.js';
import { copySummaries, mergeSummaries, shortSummary } from './summaries.js';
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

/** A copy that {@link addImage} may change. */
export function copyImage(image: Image): Image {
  const flat = flatOf(image);
  const summaries = copySummaries(image.summaries);
  if (flat) return flatImage({ shape: flat.shape, arcs: lastingCopy(flat.arcs), largest: flat.largest }, summaries);
  return { ...image, summaries, functions: image.functions.map((counts) => counts && copyFunction(counts)) };
}

/** A copy owns its summaries, so the usual one is changed in place and leaves no garbage. */
const ownShortSummary = (copy: Image): number[] | undefined => shortSummary(copy.summaries) as number[] | undefined;

function replaceSummaries(copy: Image, { summaries }: Image): void {
  const own = ownShortSummary(copy);
  const words = shortSummary(summaries);
  if (own && words) for (let at = 0; at < 2; at++) own[at] = words[at]!;
  else copy.summaries = copySummaries(summaries);
}

function addSummaries(total: Image, { summaries }: Image): void {
  const own = ownShortSummary(total);
  const words = shortSummary(summaries);
  if (own && words) for (let at = 0; at < 2; at++) own[at] = (own[at]! + words[at]!) >>> 0;
  else total.summaries = copySummaries(mergeSummaries(total.summaries, summaries));
}

/** A lasting copy of a passing image. It takes the storage of `spare`, an earlier such copy, if that fits. */
export function keepImage(image: Image, spare: Image | undefined): Image {
  const flat = flatOf(image);
  const storage = spare && flatOf(spare);
  if (!flat) return image;
  if (!spare || storage?.shape !== flat.shape) return copyImage(image);
  storage.arcs.set(flat.arcs);
  storage.largest = flat.largest;
  replaceSummaries(spare, image);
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

/**
 * Adds `added` to `total`, which must come from {@link copyImage} and be of the same build.
 * @returns The idents of the functions whose counters could not be added, because the two sides disagree on their shape.
 */
export function addImage(total: Image, added: Image): number[] {
  addSummaries(total, added);
  const flatTotal = flatOf(total);
  const flatAdded = flatOf(added);
  if (flatTotal && flatTotal.shape === flatAdded?.shape && addArcs(flatTotal, flatAdded)) return [];
  const release = releaseOf(total.version);
  const conflicts: number[] = [];
  const add = (mine: FunctionCounts | null, theirs: FunctionCounts | null | undefined): FunctionCounts | null => {
    if (mine && theirs && !addFunction(mine, theirs, release)) conflicts.push(mine.ident);
    return mine ?? (theirs ? copyFunction(theirs) : null);
  };
  if (sameOrder(total.functions, added.functions)) {
    for (let index = 0; index < total.functions.length; index++) add(total.functions[index]!, added.functions[index]);
  } else total.functions = align(total, added).map(([mine, theirs]) => add(mine, theirs));
  return conflicts;
}
