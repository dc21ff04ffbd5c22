import { feedFunction } from './checksums.js';
import { FUNCTION_WORDS, flatImage, lastingCopy, readArcs, type Shape } from './flat.js';
import { FUNCTION_TAG, type Image, isSummaryTag, MAX_IMAGE_BYTES, type Summary } from './image.js';
import { type Header, hasHostOrder } from './records.js';
import { releaseOf } from './version.js';

/** A valid image, and how its bytes ended. */
export interface Parsed {
  readonly image: Image;
  /** libgcov and clang close an image with a zero word; several embedded runtimes do not. */
  readonly endWord: boolean;
  /** The bytes that the image takes. libgcov does not truncate, so the end of an older file may follow. */
  readonly size: number;
}

/** The shapes of images that were valid. A memo: it changes how fast an image is read, never the result. */
const shapes = new Map<number, Shape>();
let rememberedWords = 0;
const MAX_REMEMBERED_WORDS = 1 << 22;
/** Larger images have zero runs that are better left unexpanded. */
const MAX_ARCS_PER_WORD = 64;

/** An image's whole words, in the host's byte order. */
export function hostWords(bytes: Uint8Array, header: Header): Int32Array {
  const count = bytes.length >> 2;
  if (hasHostOrder(header) && bytes.byteOffset % 4 === 0) return new Int32Array(bytes.buffer, bytes.byteOffset, count);
  const copy = Buffer.from(bytes.subarray(0, 4 * count));
  if (!hasHostOrder(header)) copy.swap32();
  return new Int32Array(copy.buffer, copy.byteOffset, count);
}

/** Reads the summaries at `start` into the list, and gives the place behind them. */
function readSummaries(words: Int32Array, start: number, limit: number, scale: number, summaries: Summary[]): number {
  let at = start;
  while (at + 2 <= limit && isSummaryTag(words[at]! >>> 0)) {
    const end = at + 2 + words[at + 1]! / scale;
    if (end > limit || end < at + 4 || !Number.isInteger(end)) break;
    const body: number[] = [];
    for (let word = at + 2; word < end; word++) body.push(words[word]! >>> 0);
    summaries.push({ tag: words[at]! >>> 0, words: body });
    at = end;
  }
  return at;
}

/** The shape that the records claim, if its functions differ and fit the header. `readArcs` checks the rest. */
function claimedShape(
  words: Int32Array,
  start: number,
  limit: number,
  scale: number,
  header: Header,
): Shape | undefined {
  const functions: number[] = [];
  const idents = new Set<number>();
  let arcs = 0;
  let crc = 0;
  for (let at = start; at + FUNCTION_WORDS <= limit && words[at] === FUNCTION_TAG; ) {
    const count = words[at + 6]! / (2 * scale);
    if (!Number.isInteger(count)) return undefined;
    functions.push(words[at + 2]!, words[at + 3]!, words[at + 4]!, Math.abs(count));
    idents.add(words[at + 2]!);
    crc = feedFunction(crc, words[at + 2]!, words[at + 3]!, words[at + 4]!);
    arcs += Math.abs(count);
    at += FUNCTION_WORDS + 2 * Math.max(count, 0);
  }
  const { version, stamp, checksum, bigEndian } = header;
  const valid = idents.size > 0 && 4 * idents.size === functions.length && (checksum === 0 || checksum === crc >>> 0);
  if (!valid || arcs > MAX_ARCS_PER_WORD * limit || 8 * arcs > MAX_IMAGE_BYTES) return undefined;
  return { version, stamp: stamp | 0, checksum: checksum | 0, bigEndian, functions: lastingCopy(functions), arcs };
}

function remember(key: number, shape: Shape): void {
  rememberedWords += 32 + shape.functions.length;
  if (rememberedWords > MAX_REMEMBERED_WORDS) {
    shapes.clear();
    rememberedWords = 0;
  }
  shapes.set(key, shape);
}

function sameHeader(a: Shape, b: Header): boolean {
  return (
    a.stamp === (b.stamp | 0) &&
    a.version === b.version &&
    a.checksum === (b.checksum | 0) &&
    a.bigEndian === b.bigEndian
  );
}

/** Whether the bytes stop at this word, or it is the end word. */
function endsAt(words: Int32Array, size: number, end: number): boolean {
  return 4 * end === size || (4 * end + 4 <= size && words[end] === 0);
}

/**
 * Reads the usual image: a valid one of GCC 4.7 or later, with nothing but summaries, functions and their arcs. Anything
 * else is left to the reader of records, which also says what is wrong with it.
 * @param size The image's bytes among the words.
 */
export function readFlat(words: Int32Array, size: number, header: Header): Parsed | undefined {
  const release = releaseOf(header.version);
  const scale = header.unit === 1 ? 4 : 1;
  const limit = size >> 2;
  const summaries: Summary[] = [];
  const start = readSummaries(words, header.size >> 2, limit, scale, summaries);
  if (release < 407 || release >= 1200 !== (scale === 4) || start + FUNCTION_WORDS > limit) return undefined;
  const key = (header.stamp ^ words[start + 2]! ^ words[start + 3]!) >> 1;
  const known = shapes.get(key);
  let read =
    known && sameHeader(known, header) ? readArcs(words, start, limit, scale, release >= 1100, known) : undefined;
  if (!read || !endsAt(words, size, read.end)) {
    const shape = claimedShape(words, start, limit, scale, header);
    read = shape && readArcs(words, start, limit, scale, release >= 1100, shape);
    if (!read || !endsAt(words, size, read.end)) return undefined;
    remember(key, read.flat.shape);
  }
  const endWord = 4 * read.end < size;
  return { image: flatImage(read.flat, summaries), endWord, size: 4 * (read.end + Number(endWord)) };
}
