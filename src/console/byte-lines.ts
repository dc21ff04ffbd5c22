import type { Line } from './line.js';

const MAX_HEAD = 1024;

const STAMP = '[0000-00-00T00:00:00.000Z] ';
/** The length of the timestamp that Jenkins puts before a line. */
export const STAMP_WIDTH = STAMP.length;

const STAMP_OFFSETS = [0, 4, 8, 12, 16, 20, STAMP_WIDTH - 4];
/** Four words for each offset: the offset, the stamp's bytes, and 6 and 0xf0 for a digit or 0 and 0xff for any other. */
const STAMP_WORDS = Int32Array.from(
  STAMP_OFFSETS.flatMap((offset) => {
    const word = (byteOf: (code: number) => number): number =>
      [0, 1, 2, 3].reduce((sum, at) => (sum << 8) | byteOf(STAMP.charCodeAt(offset + at)), 0);
    return [
      offset,
      word((code) => code),
      word((code) => (code === 48 ? 6 : 0)),
      word((code) => (code === 48 ? 0xf0 : 0xff)),
    ];
  }),
);

function isStamp(view: DataView, at: number): boolean {
  let wrong = 0;
  for (let index = 0; index < STAMP_WORDS.length; index += 4) {
    // A digit differs from 0 by at most 9, so adding 6 leaves its upper four bits clear.
    const difference = view.getInt32(at + STAMP_WORDS[index]!) ^ STAMP_WORDS[index + 1]!;
    wrong |= (difference | (difference + STAMP_WORDS[index + 2]!)) & STAMP_WORDS[index + 3]!;
  }
  return wrong === 0;
}

/**
 * Walks over the lines of an ASCII block in the middle of a dump, where making a string of each would take longer than
 * decoding it. The lines are all bare, or all behind Jenkins' timestamp.
 */
export class ByteLines {
  readonly view: DataView;
  /** Where the current line's text starts; -1 at the end of the block, and at a line without the timestamp. */
  from: number;
  private latestFrom = 0;

  /**
   * @param start Where the current line starts.
   * @param number Its number.
   * @param prefix 0 or {@link STAMP_WIDTH}.
   */
  constructor(
    readonly bytes: Buffer,
    public start: number,
    public number: number,
    private readonly prefix: number,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.from = this.textAt(start);
  }

  /** What {@link from} is for the line that starts here. */
  textAt(start: number): number {
    const from = start + this.prefix;
    return from < this.bytes.length && (from === start || isStamp(this.view, start)) ? from : -1;
  }

  /** Goes on behind the current line, whose LF is at `end`. */
  pass(end: number): void {
    this.latestFrom = this.from;
    this.number++;
    this.start = end + 1;
    this.from = this.textAt(end + 1);
  }

  /** Whether the text stands at `from`, which may be -1. */
  has(from: number, text: string): boolean {
    const { bytes } = this;
    if (from < 0 || from + text.length > bytes.length) return false;
    let index = 0;
    while (index < text.length && bytes[from + index] === text.charCodeAt(index)) index++;
    return index === text.length;
  }

  /** The text from `from` through the character `last`; empty if that is not near, on the same line. */
  textThrough(from: number, last: number): string {
    const { bytes } = this;
    const limit = Math.min(bytes.length, from + MAX_HEAD);
    let at = from;
    while (at < limit && bytes[at] !== last && bytes[at] !== 10) at++;
    return at < limit && bytes[at] === last ? bytes.toString('latin1', from, at + 1) : '';
  }

  current(): Line & { readonly end: number } {
    return this.line(this.from, this.bytes.indexOf(10, this.from), this.number);
  }

  /** The line that was passed last. */
  latest(): Line {
    return this.line(this.latestFrom, this.start - 1, this.number - 1);
  }

  private line(from: number, end: number, number: number): Line & { readonly end: number } {
    const { bytes: block, prefix } = this;
    return { text: block.toString('latin1', from, end), number, width: prefix + end - from, channel: '', block, end };
  }
}
