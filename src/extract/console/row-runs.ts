// Nearly all lines of a hexdump's log are rows, and making a string of each takes longer than all other work on the log.
// So rows that follow each other are decoded here, from a block's bytes. Whoever cannot use them so reads their lines.
import { VariedPrefix } from './varied-prefix.js';

/**
 * Hexdump rows of one length whose offsets follow each other, and whose prefixes differ only in digits:
 *
 *     [12:00:01.198] 00000010: 61 64 63 67 2a 32 32 42
 *     [12:00:01.201] 00000018: 01 00 00 00 02 00 00 00
 */
export interface RowRun {
  /** Where its lines start and end in the block. */
  readonly start: number;
  readonly end: number;
  readonly count: number;
  /** The offset of the first row, and the bytes of all. */
  readonly offset: number;
  readonly bytes: Buffer;
  /** The last row, without its prefix. */
  readonly lastRow: string;
  /** The first row's prefix, and the same with another digit in each place where a later row has one. */
  readonly prefixes: readonly [string, string];
}

/** The columns of a row. */
interface Layout {
  readonly prefix: number;
  readonly colon: number;
  /** The number of bytes in it. */
  readonly width: number;
  /** The length of its line, with the LF. */
  readonly length: number;
}

const ROW = /\b([0-9a-f]{4,8}):((?: [0-9a-f]{2}){4,80}) ?$/i;
const MAX_LINE = 512;
const [LF, SPACE, ZERO, COLON] = [10, 32, 48, 58];

/** The byte that two hex digits spell, by their codes; -1 for any other pair. */
const BYTE_OF = new Int16Array(1 << 16).fill(-1);
const DIGITS = Buffer.from('0123456789abcdef0123456789ABCDEF');
DIGITS.forEach((high, first) =>
  DIGITS.forEach((low, second) => (BYTE_OF[(high << 8) | low] = ((first & 15) << 4) | (second & 15))),
);

/** The first run of two rows or more in a block, from the line at `from` on. */
export function findRowRun(block: Buffer, from: number): RowRun | undefined {
  for (let start = from, length: number; start < block.length; start += length) {
    length = block.indexOf(LF, start) + 1 - start;
    const secondEnd = start + 2 * length - 1;
    if (length > MAX_LINE || secondEnd >= block.length || block[secondEnd] !== LF) continue;
    const endsLikeRow = block[secondEnd - 3] === SPACE || block[secondEnd - 4] === SPACE;
    const row = endsLikeRow && ROW.exec(block.toString('latin1', start, start + length - 1));
    if (!row) continue;
    const layout = { prefix: row.index, colon: row.index + row[1]!.length, width: row[2]!.length / 3, length };
    const run = readRun(block, start, layout, Number.parseInt(row[1]!, 16));
    if (run.count > 1) return run;
  }
  return undefined;
}

/** Holds the bytes of a run until its length is known. */
const scratch = Buffer.allocUnsafeSlow(1 << 15);
const varied = new VariedPrefix(MAX_LINE);

function readRun(block: Buffer, start: number, layout: Layout, offset: number): RowRun {
  const { prefix, width, length } = layout;
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  varied.start(block, start, prefix);
  let [end, size] = [start, 0];
  while (
    end + length <= block.length &&
    size + width <= scratch.length &&
    offsetOf(block, end, layout) === offset + size &&
    decodeRow(view, end, layout, size) &&
    varied.fits(view, end)
  ) {
    end += length;
    size += width;
  }
  return {
    start,
    end,
    count: size / width,
    offset,
    bytes: Buffer.from(scratch.subarray(0, size)),
    lastRow: block.toString('latin1', end - length + prefix, end - 1),
    prefixes: [
      block.toString('utf8', start, start + prefix),
      varied.mixed(block, start, Math.max(start, end - length), length),
    ],
  };
}

/** Negative if the line has no offset. */
function offsetOf(block: Buffer, line: number, { prefix, colon }: Layout): number {
  let [offset, digits] = [0, 0];
  for (let at = line + prefix; at < line + colon; at++) {
    const digit = BYTE_OF[(ZERO << 8) | block[at]!]!;
    offset = (offset << 4) | digit;
    digits |= digit;
  }
  return digits >= 0 && block[line + colon] === COLON ? offset : -1;
}

/** Puts the row's bytes at `to`, and says whether its line holds nothing else. */
function decodeRow(view: DataView, line: number, { colon, width, length }: Layout, to: number): boolean {
  let at = line + colon + 1;
  for (let index = to; index < to + width; index++, at += 3) {
    const group = view.getInt32(at);
    const byte = BYTE_OF[(group >>> 8) & 0xffff]!;
    if (group >>> 24 !== SPACE || byte < 0) return false;
    scratch[index] = byte;
  }
  const last = line + length - 1;
  return view.getUint8(last) === LF && (at === last || view.getUint8(at) === SPACE);
}
