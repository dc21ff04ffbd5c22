import { counterKind, type Image } from './image.js';
import { LOW_HALF, nextRecord, pooledWords } from './compact.js';
import { compactOf } from './compact-image.js';
import { versionWord } from './version.js';

// Folders keep these digests, so the arithmetic must never change. Two lanes of multiply and shift give 64 bits; a
// cryptographic hash would cost more than all the rest of reading a dump, and nobody gains by forging a log's identity.

const lanes = new Int32Array(2);
/** With this in place of `undefined`, V8 need not compile `mix` a second time. */
const NO_HIGHS = Int32Array.of(0);
const letter = (word: number, shift: number): number => 97 + ((word >>> shift) & 15);

/** Two words as 16 letters, one for each four bits. */
// biome-ignore format: a table
const spell = (a: number, b: number): string =>
  String.fromCharCode(
    letter(a, 28), letter(a, 24), letter(a, 20), letter(a, 16), letter(a, 12), letter(a, 8), letter(a, 4), letter(a, 0),
    letter(b, 28), letter(b, 24), letter(b, 20), letter(b, 16), letter(b, 12), letter(b, 8), letter(b, 4), letter(b, 0),
  );

/** A digest of an object's path, build and counts, in 16 letters. */
export function contentDigest(path: string, image: Image): string {
  let name = versionWord(image.version);
  for (let index = 0; index < path.length; index++) name = Math.imul(name ^ path.charCodeAt(index), 0x01000193);
  lanes[0] = image.stamp;
  lanes[1] = name;
  const { records, lows, highs = NO_HIGHS } = compactOf(image);
  // Long runs of zeros are not in `lows`, but the counters behind them keep their positions.
  let [start, end, leftOut] = [0, 0, 0];
  for (let at = 0; at < records.length; at = nextRecord(records, at)) {
    const count = counterKind(records[at]!) < 0 ? 0 : records[at + 1]!;
    if (count >= 0) end += count;
    else {
      mix(lows, highs, 1, start, end, leftOut);
      start = end;
      leftOut -= count;
    }
  }
  mix(lows, highs, 1, start, end, leftOut);
  return spell(lanes[0], lanes[1]);
}

/** A digest of texts that come one after another. */
export class RunningDigest {
  private a = 0x811c9dc5 | 0;

  constructor(private b = 0) {}

  add(text: string): this {
    let { a, b } = this;
    for (let index = 0; index < text.length; index++) {
      a = Math.imul(a ^ text.charCodeAt(index), 0x85ebca6b);
      a ^= a >>> 15;
      b = Math.imul(b + a, 0xc2b2ae35);
      b ^= b >>> 13;
    }
    this.a = a;
    this.b = b;
    return this;
  }

  get letters(): string {
    return spell(this.a, this.b);
  }
}

/** A digest of a short text, in 16 letters. */
export const textDigest = (text: string): string => new RunningDigest(text.length).add(text).letters;

/** A digest of any bytes, in 16 letters. */
export function bytesDigest(bytes: Uint8Array): string {
  const count = Math.ceil(bytes.length / 8);
  const words = pooledWords(2 * count + 1).fill(0);
  const padded = Buffer.from(words.buffer, words.byteOffset, 8 * count);
  padded.set(bytes);
  if (LOW_HALF === 1) padded.swap32();
  lanes.fill(bytes.length);
  mix(words, words.subarray(1), 2, 0, count, 0);
  return spell(lanes[0]!, lanes[1]!);
}

/** Zeros change nothing, so that a run of them need not be expanded. A branch for them would be hard to predict. */
function mix(lows: Int32Array, highs: Int32Array, step: number, start: number, end: number, leftOut: number): void {
  const highStep = highs === NO_HIGHS ? 0 : step;
  let a = lanes[0]!;
  let b = lanes[1]!;
  for (let at = start; at < end; at++) {
    const low = lows[step * at]!;
    const high = highs[highStep * at]!;
    let nextA = Math.imul(a ^ low, 0x85ebca6b);
    nextA = ((nextA ^ (nextA >>> 15)) + ((leftOut + at) | 0)) | 0;
    let nextB = Math.imul((b ^ high) + nextA, 0xc2b2ae35);
    nextB ^= nextB >>> 13;
    const unlessZero = (low | high | (0 - (low | high))) >> 31;
    a = ((nextA + nextB) & unlessZero) | (a & ~unlessZero);
    b = (nextB & unlessZero) | (b & ~unlessZero);
  }
  lanes[0] = a;
  lanes[1] = b;
}
