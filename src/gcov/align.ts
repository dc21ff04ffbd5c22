import { headerChecksum } from './checksums.js';
import { entry } from './entry.js';
import { byIdent, type FunctionCounts, functionsOf, type Image } from './image.js';

type Functions = Image['functions'];

/** One function as the two sides have it. Both are `null` for an empty record that stays. */
type Pair = readonly [FunctionCounts | null, FunctionCounts | null];

/** Whether both have the same function at each position, as two whole dumps of one build do. */
export function sameOrder(a: Functions, b: Functions): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index]?.ident !== b[index]?.ident) return false;
  return true;
}

const isProvenWhole = (image: Image): boolean =>
  image.checksum !== 0 && headerChecksum(functionsOf(image)) === image.checksum;

/**
 * Pairs the functions of two images of one build, either of which may lack some, in the order of the build: libgcov
 * pairs by position when it merges into the result.
 */
export function align(a: Image, b: Image): Pair[] {
  const [inA, inB] = [byIdent(a), byIdent(b)];
  const pair = (counts: FunctionCounts | null): Pair =>
    counts ? [inA.get(counts.ident) ?? null, inB.get(counts.ident) ?? null] : [null, null];
  const all = new Set([...inA.keys(), ...inB.keys()]).size;

  // A function that only the image with holes has was salvaged from behind a hole that reached into another object.
  const hasHoles = (image: Image): boolean => image.functions.includes(null);
  const isWhole = (image: Image): boolean =>
    !hasHoles(image) &&
    (image.functions.length === all || isProvenWhole(image) || (image.checksum === 0 && [a, b].some(hasHoles)));
  const whole = [a, b].find(isWhole);
  if (whole) return whole.functions.map(pair);

  let order = a.functions.map((counts, index) => counts ?? b.functions[index] ?? null);
  const filled = order.filter((counts) => counts !== null);
  if (
    a.functions.length !== b.functions.length ||
    filled.length !== all ||
    new Set(filled.map(({ ident }) => ident)).size !== all
  ) {
    order = interleave(a.functions, b.functions, inA);
  }
  const present = order.filter((counts) => counts !== null);
  return (a.checksum !== 0 && headerChecksum(present) === a.checksum ? present : order).map(pair);
}

/** `a`, with each function that only `b` has put behind its predecessor there. */
function interleave(a: Functions, b: Functions, inA: ReadonlyMap<number, FunctionCounts>): Functions {
  const behind = new Map<number | undefined, Functions>();
  let anchor: number | undefined;
  for (const counts of b) {
    if (!counts) continue;
    if (inA.has(counts.ident)) anchor = counts.ident;
    else entry(behind, anchor, () => []).push(counts);
  }
  const order = [
    behind.get(undefined) ?? [],
    ...a.map((counts) => [counts, ...((counts && behind.get(counts.ident)) ?? [])]),
  ].flat();
  return order.includes(null) || !b.includes(null) ? order : [...order, null];
}
