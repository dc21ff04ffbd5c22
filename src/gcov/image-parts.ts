import { compactImage, compactOf } from './compact-image.js';
import type { Image, UnknownRecord } from './image.js';

/** An image as it lies in memory, for this process to put aside. Unlike a count file, it takes no work to make. */
export interface ImageParts {
  readonly version: string;
  /** Its other fields, and then the tag, length and words of each summary and unknown record. */
  readonly numbers: readonly number[];
  readonly records: Int32Array;
  readonly lows: Int32Array;
  readonly highs: Int32Array | undefined;
}

export function takeApart(image: Image): ImageParts {
  const { version, stamp, checksum, bigEndian, clang, summaries, unknown } = image;
  const { records, lows, highs, smallArcs, largestArc } = compactOf(image);
  const numbers = [stamp, checksum, Number(bigEndian), Number(clang), Number(smallArcs), largestArc, summaries.length];
  for (const record of summaries) append(record, numbers);
  for (const record of unknown) append(record, numbers);
  return { version, numbers, records, lows, highs };
}

function append({ tag, words }: UnknownRecord, numbers: number[]): void {
  numbers.push(tag, words.length);
  for (const word of words) numbers.push(word);
}

export function putTogether({ version, numbers, records, lows, highs }: ImageParts): Image {
  const [stamp = 0, checksum = 0, bigEndian, clang, smallArcs, largestArc = 0, summaryCount = 0, ...rest] = numbers;
  const unknown: UnknownRecord[] = [];
  for (let at = 0; at < rest.length; at += 2 + rest[at + 1]!)
    unknown.push({ tag: rest[at]!, words: rest.slice(at + 2, at + 2 + rest[at + 1]!) });
  const summaries = unknown.splice(0, summaryCount);
  const fields = { version, stamp, checksum, bigEndian: bigEndian === 1, clang: clang === 1, summaries, unknown };
  return compactImage(fields, { records, lows, highs, smallArcs: smallArcs === 1, largestArc });
}
