import { counterTag, FUNCTION_TAG, type FunctionCounts, type Image, type Summary } from './image.js';
import { LOW_HALF } from './records.js';

// The fast path. Dumps of one build differ only in their counts, so the usual image is a shape that they all share and
// one array of arcs. Its `functions` are built only if someone asks. The loops over counters that a long log runs
// through are in this file, but for the one in digests.ts.

/** What all images of one object and build share. */
export interface Shape extends Pick<Image, 'version' | 'bigEndian'> {
  /** Both as signed words, which V8 stores in place. */
  readonly stamp: number;
  readonly checksum: number;
  /** Four words for each function: ident, both checksums, and the number of arcs. */
  readonly functions: Int32Array;
  readonly arcs: number;
}

interface Flat {
  readonly shape: Shape;
  /** The arcs of all functions. An image with a count that is negative or takes more than 31 bits is not flat. */
  readonly arcs: Int32Array;
  largest: number;
}

/** A function's record, and the tag and length of its arcs. */
export const FUNCTION_WORDS = 7;
const ARCS_TAG = counterTag(0);
const MAX_ARC = 2 ** 31 - 1;

const NONE: Image['unknown'] = Object.freeze([]);

class FlatImage implements Image {
  declare readonly version: string;
  declare readonly stamp: number;
  declare readonly checksum: number;
  declare readonly bigEndian: boolean;
  declare readonly clang: boolean;
  declare summaries: Summary[];
  declare readonly unknown: Image['unknown'];
  #flat: Flat | undefined;
  #functions: Image['functions'] | undefined;

  constructor(flat: Flat, summaries: Summary[]) {
    const { shape } = flat;
    this.version = shape.version;
    this.stamp = shape.stamp >>> 0;
    this.checksum = shape.checksum >>> 0;
    this.bigEndian = shape.bigEndian;
    this.clang = false;
    this.summaries = summaries;
    this.unknown = NONE;
    this.#flat = flat;
  }

  /** Spreading the image leaves this out, unless {@link expose} has been called. */
  get functions(): Image['functions'] {
    this.#functions ??= functionsOfFlat(this.#flat!);
    // Whoever holds the functions may change them.
    this.#flat = undefined;
    return this.#functions;
  }

  set functions(functions: Image['functions']) {
    this.#functions = functions;
    this.#flat = undefined;
  }

  static flatOf(image: Image): Flat | undefined {
    return #flat in image ? image.#flat : undefined;
  }
}

const OWN_FUNCTIONS = { ...Object.getOwnPropertyDescriptor(FlatImage.prototype, 'functions'), enumerable: true };

/** Lets an image be spread, cloned and compared like a plain object. That is slow, so it is done only for users. */
export function expose(image: Image): void {
  if (image instanceof FlatImage && Object.isExtensible(image))
    Object.defineProperty(image, 'functions', OWN_FUNCTIONS);
}

export function flatImage(flat: Flat, summaries: Summary[]): Image {
  return new FlatImage(flat, summaries);
}

/** The flat form of an image, if it has one and nobody has asked for its functions. */
export function flatOf(image: Image): Flat | undefined {
  return FlatImage.flatOf(image);
}

export function sameShape(a: Image, b: Image): boolean {
  const shape = flatOf(a)?.shape;
  return shape !== undefined && shape === flatOf(b)?.shape;
}

/** The functions of an image for reading only. Unlike `image.functions`, this leaves it flat. */
export function peekFunctions(image: Image): Image['functions'] {
  const flat = flatOf(image);
  return flat ? functionsOfFlat(flat) : image.functions;
}

function functionsOfFlat({ shape: { functions }, arcs }: Flat): FunctionCounts[] {
  const halves = new Int32Array(2 * arcs.length);
  for (let index = 0; index < arcs.length; index++) halves[2 * index + LOW_HALF] = arcs[index]!;
  const result: FunctionCounts[] = [];
  for (let at = 0, offset = 0; at < functions.length; offset += 8 * functions[at + 3]!, at += 4) {
    const values = new BigInt64Array(halves.buffer, offset, functions[at + 3]);
    result.push({
      ident: functions[at]! >>> 0,
      checksums: [functions[at + 1]! >>> 0, functions[at + 2]! >>> 0],
      counters: [{ kind: 0, values }],
    });
  }
  return result;
}

/** Hands out zeroed words from larger blocks, as allocating costs more than filling. */
class Pool {
  private block = new ArrayBuffer(0);
  private used = 0;

  take(count: number): Int32Array {
    if (count > 2048) return new Int32Array(count);
    if (this.used + 4 * count > this.block.byteLength) {
      this.block = new ArrayBuffer(1 << 15);
      this.used = 0;
    }
    this.used += 4 * count;
    return new Int32Array(this.block, this.used - 4 * count, count);
  }
}

const passing = new Pool();
/** Apart, so that one array that stays does not keep a block of passing dumps alive. */
const lasting = new Pool();

export function lastingCopy(words: ArrayLike<number>): Int32Array {
  const copy = lasting.take(words.length);
  copy.set(words);
  return copy;
}

/**
 * Reads function records that must be exactly those of the shape. Gives their arcs, and where they end.
 * @param words An image in the host's byte order, of which `start` to `limit` is read.
 * @param scale A word's size in a record's length.
 */
export function readArcs(
  words: Int32Array,
  start: number,
  limit: number,
  scale: number,
  zeroRuns: boolean,
  shape: Shape,
): { flat: Flat; end: number } | undefined {
  const { functions } = shape;
  const arcs = passing.take(shape.arcs);
  let at = start;
  let largest = 0;
  let wrong = 0;
  for (let index = 0, arc = 0; index < functions.length; index += 4) {
    if (at + FUNCTION_WORDS > limit) return undefined;
    wrong |= (words[at]! ^ FUNCTION_TAG) | (words[at + 1]! ^ (3 * scale)) | (words[at + 5]! ^ ARCS_TAG);
    wrong |=
      (words[at + 2]! ^ functions[index]!) |
      (words[at + 3]! ^ functions[index + 1]!) |
      (words[at + 4]! ^ functions[index + 2]!);
    const count = functions[index + 3]!;
    const length = words[at + 6]!;
    const spelled = length === 2 * count * scale;
    at += FUNCTION_WORDS;
    if (spelled ? at + 2 * count > limit : !zeroRuns || length + 2 * count * scale !== 0) return undefined;
    for (let next = arc, end = spelled ? arc + count : arc; next < end; at += 2) {
      const low = words[at]!;
      largest = Math.max(largest, low);
      wrong |= (low >> 31) | words[at + 1]!;
      arcs[next++] = low;
    }
    arc += count;
  }
  return wrong === 0 ? { flat: { shape, arcs, largest }, end: at } : undefined;
}

/** The inverse of {@link readArcs}, as words from `start` on. Gives where they end. */
export function writeArcs(
  { shape: { functions }, arcs }: Flat,
  zeroed: Uint32Array,
  start: number,
  scale: number,
  zeroRuns: boolean,
): number {
  let at = start;
  for (let index = 0, arc = 0; index < functions.length; index += 4) {
    const words = 2 * functions[index + 3]!;
    zeroed[at++] = FUNCTION_TAG;
    zeroed[at++] = 3 * scale;
    for (let word = 0; word < 3; word++) zeroed[at++] = functions[index + word]!;
    zeroed[at++] = ARCS_TAG;
    let any = 0;
    for (let word = 1; word < words; word += 2) any |= zeroed[at + word] = arcs[arc++]!;
    const spelled = any !== 0 || !zeroRuns;
    zeroed[at] = (spelled ? words : -words) * scale;
    at += 1 + (spelled ? words : 0);
  }
  return at;
}

/** Adds in place, unless a sum might not fit. */
export function addArcs(total: Flat, added: Flat): boolean {
  if (added.largest > MAX_ARC - total.largest) return false;
  const sums = total.arcs;
  const { arcs } = added;
  let largest = 0;
  for (let at = 0; at < sums.length; at++) largest = Math.max(largest, (sums[at] = (sums[at]! + arcs[at]!) | 0));
  total.largest = largest;
  return true;
}

/** `undefined` if an arc went down. */
export function subtractArcs({ shape, arcs: later }: Flat, { arcs: earlier }: Flat): Flat | undefined {
  const arcs = passing.take(later.length);
  let largest = 0;
  for (let at = 0; at < later.length; at++) {
    const difference = (arcs[at] = later[at]! - earlier[at]!);
    if (difference < 0) return undefined;
    largest = Math.max(largest, difference);
  }
  return { shape, arcs, largest };
}
