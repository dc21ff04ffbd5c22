import { counterTag, FUNCTION_TAG, type FunctionCounts, type Image, isSummaryTag, type Summary } from './image.js';
import { LOW_HALF } from './records.js';

// The fast path. Dumps of one build differ only in their counts, so from the second on, an image is a shape that was
// validated before and one array of arcs. Its `functions` are built only if someone asks. The loops over counters that a
// long log runs through are in this file, but for the one in digests.ts.

/** What all images of one object and build share. */
export interface Shape {
  readonly header: Pick<Image, 'version' | 'stamp' | 'checksum' | 'bigEndian'>;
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

/** Larger images have zero runs that are better left unexpanded. */
const MAX_ARCS_PER_BYTE = 16;
const MAX_ARC = 2 ** 31 - 1;

const NONE: Image['unknown'] = Object.freeze([]);

class FlatImage implements Image {
  declare readonly version: string;
  declare readonly stamp: number;
  declare readonly checksum: number;
  declare readonly bigEndian: boolean;
  declare readonly clang: boolean;
  declare functions: Image['functions'];
  declare summaries: Summary[];
  declare readonly unknown: Image['unknown'];
  #flat: Flat | undefined;
  #functions: Image['functions'] | undefined;

  // An own property, so that the image can be spread and compared like any other.
  static readonly #FUNCTIONS: PropertyDescriptor & ThisType<FlatImage> = {
    enumerable: true,
    get() {
      this.#functions ??= functionsOfFlat(this.#flat!);
      // Whoever holds the functions may change them.
      this.#flat = undefined;
      return this.#functions;
    },
    set(functions: Image['functions']) {
      this.#functions = functions;
      this.#flat = undefined;
    },
  };

  constructor(flat: Flat, summaries: Summary[]) {
    const { header } = flat.shape;
    this.version = header.version;
    this.stamp = header.stamp;
    this.checksum = header.checksum;
    this.bigEndian = header.bigEndian;
    this.clang = false;
    this.summaries = summaries;
    this.unknown = NONE;
    this.#flat = flat;
    Object.defineProperty(this, 'functions', FlatImage.#FUNCTIONS);
  }

  static flatOf(image: Image): Flat | undefined {
    return #flat in image ? image.#flat : undefined;
  }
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

/** The shape of a valid image of `size` bytes, if it has nothing but GCC's functions and their arcs. */
export function shapeOf(
  { version, stamp, checksum, bigEndian, clang, functions, unknown }: Image,
  size: number,
): Shape | undefined {
  const words = new Int32Array(4 * functions.length);
  let arcs = 0;
  for (let index = 0; index < functions.length; index++) {
    const counts = functions[index];
    const counters = counts?.counters[0];
    if (counters?.kind !== 0 || counts?.counters.length !== 1 || counts.checksums.length !== 2 || counts.unknown)
      return undefined;
    words[4 * index] = counts.ident;
    words[4 * index + 1] = counts.checksums[0]!;
    words[4 * index + 2] = counts.checksums[1]!;
    words[4 * index + 3] = counters.values.length;
    arcs += counters.values.length;
  }
  const fits = !clang && unknown.length === 0 && functions.length > 0 && arcs <= MAX_ARCS_PER_BYTE * size;
  return fits ? { header: { version, stamp, checksum, bigEndian }, functions: words, arcs } : undefined;
}

let pool = new ArrayBuffer(0);
let pooled = 0;

/** Zeroed words. Those of a passing dump come from a pool, as allocating costs more than filling. */
function allocate(count: number): Int32Array {
  if (count > 2048) return new Int32Array(count);
  if (pooled + 4 * count > pool.byteLength) [pool, pooled] = [new ArrayBuffer(1 << 15), 0];
  pooled += 4 * count;
  return new Int32Array(pool, pooled - 4 * count, count);
}

/** Reads the summaries at `at` into the list, and gives the offset behind them. */
export function readLeadingSummaries(
  view: DataView,
  size: number,
  start: number,
  little: boolean,
  unit: number,
  summaries: Summary[],
): number {
  let at = start;
  while (at + 8 <= size && isSummaryTag(view.getUint32(at, little))) {
    const end = at + 8 + view.getUint32(at + 4, little) * unit;
    if (end > size || end < at + 16 || end % 4 !== 0) break;
    const words: number[] = [];
    for (let word = at + 8; word < end; word += 4) words.push(view.getUint32(word, little));
    summaries.push({ tag: view.getUint32(at, little), words });
    at = end;
  }
  return at;
}

/** Reads function records that must be exactly those of the shape. Gives their arcs, and where they end. */
export function readArcs(
  view: DataView,
  size: number,
  start: number,
  unit: number,
  zeroRuns: boolean,
  shape: Shape,
): { flat: Flat; end: number } | undefined {
  const { functions } = shape;
  const little = !shape.header.bigEndian;
  const shift = unit === 4 ? 2 : 0;
  const arcs = allocate(shape.arcs);
  let at = start;
  let largest = 0;
  let wrong = 0;
  for (let index = 0, arc = 0; index < functions.length; index += 4) {
    if (at + 28 > size) return undefined;
    wrong |=
      (view.getInt32(at, little) ^ FUNCTION_TAG) |
      (view.getInt32(at + 4, little) ^ (12 >> shift)) |
      (view.getInt32(at + 8, little) ^ functions[index]!) |
      (view.getInt32(at + 12, little) ^ functions[index + 1]!) |
      (view.getInt32(at + 16, little) ^ functions[index + 2]!) |
      (view.getInt32(at + 20, little) ^ ARCS_TAG);
    const count = functions[index + 3]!;
    const length = view.getInt32(at + 24, little);
    const wanted = (8 * count) >> shift;
    at += 28;
    if (length + wanted === 0 && zeroRuns) arc += count;
    else if (length !== wanted || at + 8 * count > size) return undefined;
    else {
      for (const end = arc + count; arc < end; at += 8) {
        const low = view.getInt32(at, little);
        largest = Math.max(largest, low);
        wrong |= (low >> 31) | view.getInt32(at + 4, little);
        arcs[arc++] = low;
      }
    }
  }
  return wrong === 0 ? { flat: { shape, arcs, largest }, end: at } : undefined;
}

const ARCS_TAG = counterTag(0);

/** The inverse of {@link readArcs}, as words from `start` on. `scale` is a word's size in a length. Gives where they end. */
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
  const arcs = allocate(later.length);
  let largest = 0;
  for (let at = 0; at < later.length; at++) {
    const difference = (arcs[at] = later[at]! - earlier[at]!);
    if (difference < 0) return undefined;
    largest = Math.max(largest, difference);
  }
  return { shape, arcs, largest };
}
