import { byIdent, countersOf, type FunctionCounts, type Image } from './image.js';
import { subtractFunction } from './subtract.js';
import { subtractSummaries } from './summaries.js';
import { releaseOf } from './version.js';
import { isAllZero, isSharedZeros, zeros } from './zeros.js';

// Counts that have been passed on cannot be called back, but an image with negative arcs takes them out of any sum.

/** A function with other arcs, and with nothing in its other counters. */
function withOnlyArcs(counts: FunctionCounts, arcOf: (arc: bigint, index: number) => bigint): FunctionCounts {
  const counters = counts.counters.map(({ kind, values }) => ({
    kind,
    values: kind === 0 && !isSharedZeros(values) ? values.map(arcOf) : zeros(values.length),
  }));
  return { ...counts, counters };
}

export function withoutRuns(image: Image, functions = image.functions): Image {
  return { ...image, functions, summaries: subtractSummaries(image.summaries, image.summaries) };
}

/** The image that takes another's arcs out of a sum. */
export function negated(image: Image): Image {
  return withoutRuns(
    image,
    image.functions.map((counts) => counts && withOnlyArcs(counts, (arc) => -arc)),
  );
}

interface Lowered {
  /** What is left of the counts. The truth continues it. */
  readonly rest: Image;
  /** What takes a sum from the counts to the rest, if they differ. */
  readonly correction: Image | undefined;
  /** Counters other than arcs were wrong too, and stay in the sum. */
  readonly spoiled: boolean;
}

/** Lowers the counts of some functions to those that `truth` has. A function that it lacks goes altogether. */
export function lowerTo(counted: Image, truth: Image, idents: ReadonlySet<number>): Lowered {
  if (idents.size === 0) return { rest: counted, correction: undefined, spoiled: false };
  const truths = byIdent(truth);
  const release = releaseOf(truth.version);
  const rest = counted.functions.map((counts) =>
    counts && idents.has(counts.ident) ? lowered(counts, truths.get(counts.ident), release) : counts,
  );
  const correction = counted.functions.map((counts, place) => {
    const left = rest[place] ? countersOf(rest[place], 0) : undefined;
    return counts && withOnlyArcs(counts, (arc, index) => (left?.[index] ?? 0n) - arc);
  });
  const spoiled = counted.functions.some(
    (counts, place) => !rest[place] && counts?.counters.some(({ kind, values }) => kind !== 0 && !isAllZero(values)),
  );
  return { rest: { ...counted, functions: rest }, correction: withoutRuns(counted, correction), spoiled };
}

/** `null` if lower arcs do not make the two agree. */
function lowered(counts: FunctionCounts, truth: FunctionCounts | undefined, release: number): FunctionCounts | null {
  const limits = truth && countersOf(truth, 0);
  if (!limits) return null;
  const lower = (arc: bigint, index: number): bigint => (arc > (limits[index] ?? 0n) ? (limits[index] ?? 0n) : arc);
  const counters = counts.counters.map(({ kind, values }) => ({
    kind,
    values: kind === 0 ? values.map(lower) : values,
  }));
  const result = { ...counts, counters };
  return subtractFunction(truth, result, release) ? result : null;
}
