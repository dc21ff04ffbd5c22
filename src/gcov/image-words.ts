import { compactImage, compactOf } from './compact-image.js';
import type { Image, UnknownRecord } from './image.js';

export interface WordWriter {
  put(word: number): void;
  putWords(words: Int32Array): void;
  putText(text: string): void;
}

/** Gives back what a {@link WordWriter} has got, in the same order. */
export interface WordReader {
  take(): number;
  takeWords(): Int32Array;
  takeText(): string;
}

/** Puts images aside as they lie in memory, which is quicker than making count files. Only this process can read them. */
export class ImageWords {
  /** The records of each object's latest image. They are written only when they change. */
  private readonly latest: Int32Array[] = [];

  /** @param object A small number for the image's object. */
  write(image: Image, object: number, out: WordWriter): void {
    const { records, lows, highs, smallArcs, largestArc } = compactOf(image);
    const isNew = this.latest[object] !== records;
    this.latest[object] = records;
    out.put(Number(image.bigEndian) | (+image.clang << 1) | (+smallArcs << 2) | (+isNew << 3) | (highs ? 16 : 0));
    out.putText(image.version);
    out.put(image.stamp);
    out.put(image.checksum);
    putRecords(image.summaries, out);
    putRecords(image.unknown, out);
    if (isNew) out.putWords(records);
    out.putWords(lows);
    if (highs) out.putWords(highs);
    out.put(largestArc % 2 ** 32);
    out.put(Math.min(largestArc / 2 ** 32, 2 ** 32 - 1));
  }

  read(object: number, from: WordReader): Image {
    const flags = from.take();
    const [bigEndian = false, clang = false, smallArcs = false, isNew, hasHighs] = [1, 2, 4, 8, 16].map(
      (bit) => (flags & bit) !== 0,
    );
    const [version, stamp, checksum] = [from.takeText(), from.take(), from.take()];
    const [summaries, unknown] = [takeRecords(from), takeRecords(from)];
    // A copy, which keeps nothing else of the reader's memory alive.
    if (isNew) this.latest[object] = from.takeWords().slice();
    const [records, lows, highs] = [this.latest[object]!, from.takeWords(), hasHighs ? from.takeWords() : undefined];
    const largestArc = from.take() + from.take() * 2 ** 32;
    const fields = { version, stamp, checksum, bigEndian, clang, summaries, unknown };
    return compactImage(fields, { records, lows, highs, smallArcs, largestArc });
  }
}

function putRecords(records: readonly UnknownRecord[], out: WordWriter): void {
  out.put(records.length);
  for (const { tag, words } of records) {
    out.put(tag);
    out.put(words.length);
    for (const word of words) out.put(word);
  }
}

function takeRecords(from: WordReader): UnknownRecord[] {
  const several = <Item>(take: () => Item): Item[] => Array.from({ length: from.take() }, take);
  return several(() => ({ tag: from.take(), words: several(() => from.take()) }));
}
