import { isAscii, isUtf8 } from 'node:buffer';
import { decodeMixedText } from '../../gcov/text.js';
import { LineEnds } from './line-ends.js';

const MAX_LINE_BYTES = 64 << 20;

/** V8 takes fresh pages from the system for a string of 128 KiB or more, which costs more than reading it. */
export const MAX_STRING = 1 << 16;
const MAX_BLOCK = 1 << 20;

/** Stands for a line that passed the limit and was left out. */
export const OVERLONG = Symbol('overlong line');

/** Whole lines in UTF-8, each ended by LF, with no escape sequence or NUL. */
export type Block = Buffer | typeof OVERLONG;

const [LF, CR] = [10, 13];
// Jenkins' notes come first: taken as colour codes, they would leave their base64 behind.
const NOISE =
  /\x1b\[8mha:[^\x1b\n]*\x1b\[0m|\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b\n]{0,512}(?:\x07|\x1b\\)|\x1b[()][0-B]|\x1b[=>78c]?|[\0\r]+|\xef\xbb\xbf/g;
const BYTE_ORDER_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

/**
 * Turns chunks of any size into blocks of whole, clean lines. split2 needs that: it rescans an unfinished line with
 * each chunk, knows no lone CR, and replaces bytes that are not UTF-8.
 */
export class LineBlocks {
  private unfinished: Buffer[] = [];
  private unfinishedBytes = 0;
  private readonly lineEnds = new LineEnds();

  constructor(private readonly limit = MAX_LINE_BYTES) {}

  push(chunk: Buffer): Block[] {
    // Taking escape sequences out makes a string of the block.
    const size = chunk.length > MAX_STRING && chunk.includes(0x1b) ? MAX_STRING : MAX_BLOCK;
    const blocks: Block[] = [];
    for (let at = 0; at < chunk.length; at += size)
      blocks.push(...this.wholeLines(this.lineEnds.unify(chunk.subarray(at, at + size))));
    return blocks;
  }

  private wholeLines(bytes: Buffer): Block[] {
    const last = bytes.lastIndexOf(LF);
    if (last < 0) {
      this.keep(bytes);
      return [];
    }
    const first = bytes.indexOf(LF);
    const blocks: Block[] = [];
    // The line that earlier chunks began is a block of its own, so that only it has to be copied.
    if (this.unfinishedBytes + first > this.limit) blocks.push(OVERLONG);
    else blocks.push(clean(Buffer.concat([...this.unfinished, bytes.subarray(0, first + 1)])));
    if (last > first) blocks.push(clean(bytes.subarray(first + 1, last + 1)));
    this.unfinished = [];
    this.unfinishedBytes = 0;
    this.keep(bytes.subarray(last + 1));
    return blocks;
  }

  /** The input has fallen silent, so a CR at its end has ended a line. */
  pause(): Block[] {
    return this.lineEnds.undecided.at(-1) === CR ? this.end() : [];
  }

  end(): Block[] {
    return this.unfinishedBytes > 0 || this.lineEnds.undecided.length > 0 ? this.push(Buffer.of(LF)) : [];
  }

  private keep(bytes: Buffer): void {
    this.unfinishedBytes += bytes.length;
    if (this.unfinishedBytes > this.limit) this.unfinished = [];
    else if (bytes.length > 0) this.unfinished.push(bytes);
    // A Buffer object outweighs the few bytes of a serial chunk, so small ones are joined, each once.
    const recent = this.unfinished.length % 256 === 0 ? this.unfinished.slice(-256) : [];
    if (recent.length > 0 && bytes.length < 1024) {
      const small = recent.length - 1 - recent.findLastIndex(({ length }) => length >= 1024);
      if (small > 1) this.unfinished.push(Buffer.concat(this.unfinished.splice(-small)));
    }
  }
}

function clean(lines: Buffer): Buffer {
  const ascii = isAscii(lines);
  const noisy = lines.includes(0x1b) || lines.includes(0) || (!ascii && lines.includes(BYTE_ORDER_MARK));
  const block = noisy ? Buffer.from(lines.toString('latin1').replace(NOISE, ''), 'latin1') : lines;
  if (ascii || isUtf8(block)) return block;
  // Word by word, so that boot noise does not turn a UTF-8 path on the same line into Latin-1.
  return Buffer.from(decodeMixedText(block));
}
