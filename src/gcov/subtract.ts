import { align, sameOrder } from './align.js';
import { ruleOf } from './counter-rules.js';
import { sameFunctions } from './inspect.js';
import { type Compact, larger, pooledWords } from './compact.js';
import { arcsPairUp, compactImage, compactOf } from './compact-image.js';
import { byIdent, countersOf, type FunctionCounts, functionsOf, type Image } from './image.js';
import { sameFunction } from './merge.js';
import { subtractSummaries } from './summaries.js';
import { subtractValueProfiles } from './value-profiles.js';
import { releaseOf } from './version.js';
import { isSharedZeros } from './zeros.js';

function subtractValues(
  later: BigInt64Array,
  earlier: BigInt64Array,
  release: number,
  kind: number,
): BigInt64Array | undefined {
  const rule = ruleOf(release, kind);
  if (rule === undefined || rule === 'earliest' || isSharedZeros(earlier)) return later;
  if (rule !== 'sum' && rule !== 'or') return subtractValueProfiles(rule, later, earlier);
  if (later.length !== earlier.length) return undefined;
  // Bits may be merged again without harm, but none may have been cleared.
  if (rule === 'or') return earlier.every((bits, index) => (bits & ~later[index]!) === 0n) ? later : undefined;
  const difference = new BigInt64Array(later.length);
  for (let index = 0; index < later.length; index++) {
    // Value profiles sum the values themselves, which may be negative; arcs only count up.
    if (kind === 0 && later[index]! < earlier[index]!) return undefined;
    difference[index] = later[index]! - earlier[index]!;
  }
  return difference;
}

export function subtractFunction(
  later: FunctionCounts,
  earlier: FunctionCounts,
  release: number,
): FunctionCounts | undefined {
  if (!sameFunction(later, earlier)) return undefined;
  const counters = [];
  for (const { kind, values } of later.counters) {
    const before = countersOf(earlier, kind);
    const difference = before ? subtractValues(values, before, release, kind) : values;
    if (!difference) return undefined;
    counters.push({ kind, values: difference });
  }
  return { ...later, counters };
}

function subtractArcs({ records, lows: later }: Compact, { lows: earlier }: Compact): Compact | undefined {
  const lows = pooledWords(later.length);
  let largestArc = 0;
  for (let at = 0; at < later.length; at++) {
    if (later[at]! < earlier[at]!) return undefined;
    largestArc = larger(largestArc, (lows[at] = later[at]! - earlier[at]!));
  }
  return { records, lows, highs: undefined, smallArcs: true, largestArc };
}

/** What `later` has counted since `earlier`, or `undefined` if a counter went down, so that it cannot continue it. */
export function subtractImage(later: Image, earlier: Image): Image | undefined {
  const summaries = subtractSummaries(later.summaries, earlier.summaries);
  const [now, then] = [compactOf(later), compactOf(earlier)];
  if (arcsPairUp(now, then)) {
    const difference = subtractArcs(now, then);
    return difference && compactImage(later, difference, summaries);
  }
  const release = releaseOf(later.version);
  const before = byIdent(earlier);
  const functions: Image['functions'] = [];
  for (const counts of later.functions) {
    const old = counts && before.get(counts.ident);
    const difference = counts && old ? subtractFunction(counts, old, release) : counts;
    if (difference === undefined) return undefined;
    functions.push(difference);
  }
  return { ...later, functions, summaries };
}

/** The idents of the functions that keep `later` from continuing `earlier`. */
export function fallenFunctions(later: Image, earlier: Image): number[] {
  const release = releaseOf(later.version);
  const before = byIdent(earlier);
  return functionsOf(later)
    .filter((counts) => before.has(counts.ident) && !subtractFunction(counts, before.get(counts.ident)!, release))
    .map(({ ident }) => ident);
}

/** The latest known counters of each function: those of `later`, and those of `earlier` where `later` lost them. */
export function latestOf(later: Image, earlier: Image): Image {
  if (sameFunctions(later, earlier) || sameOrder(later.functions, earlier.functions)) return later;
  return { ...later, functions: align(later, earlier).map(([mine, theirs]) => mine ?? theirs) };
}
