import { isCountFile, lacksEndWord } from '../../gcov/count-file.js';
import { MAX_IMAGE_BYTES } from '../../gcov/image.js';
import { imageStarts, MAX_PATH_BYTES, nameRecordBefore } from '../../gcov/name-record.js';
import { readGcda } from '../../gcov/read-gcda.js';
import { type Header, looksLikeTag, readHeader, wordAt } from '../../gcov/records.js';
import type { Fragment } from '../../gcov/salvage.js';
import { decodeText } from '../../gcov/text.js';
import { type Finding, findingOf, isUnplaced, leftOut, type Recovery, salvaged } from './recovery.js';

/** A range of a memory dump that the log lacks. */
export interface Hole {
  readonly from: number;
  readonly to: number;
  readonly line: number;
}

/** How images in raw bytes are framed. */
interface BinaryForm {
  readonly dialect: string;
  /** Each image ends in a zero word. */
  readonly endWord: boolean;
  /** {@link END_MARKER} follows the last. */
  readonly endMarker: boolean;
}

const BARE: BinaryForm = { dialect: 'gcda', endWord: false, endMarker: false };
const NAME_RECORDS: BinaryForm = { dialect: 'gcfn-binary', endWord: true, endMarker: false };
const EMBEDDED_GCOV: BinaryForm = { dialect: 'embedded-gcov-binary', endWord: false, endMarker: true };

/** An image in raw bytes. */
export interface BinaryImage extends Recovery {
  readonly form: BinaryForm;
  /** Where the next image may begin. */
  readonly end: number;
}

/** How far before an image its name can start. */
export const NAME_REACH = MAX_PATH_BYTES + 12;
export const END_MARKER = Buffer.from('Gcov End\0');

/** Where images start. Text can hold "gcda" and three digits, but not the NULs of a tag behind them. */
export function binaryStarts(bytes: Buffer): number[] {
  return imageStarts(bytes).filter((at) => {
    const header = readHeader(bytes.subarray(at, at + 24));
    if ('fault' in header) return false;
    const first = at + header.size;
    return (
      first + 4 > bytes.length ||
      looksLikeTag(wordAt(bytes, first, header.bigEndian)) ||
      nameOf(bytes, at).path !== undefined
    );
  });
}

function nameOf(bytes: Buffer, start: number): { form: BinaryForm; from: number; path?: string; announced?: number } {
  const record = nameRecordBefore(bytes, start);
  if (record) return { form: NAME_RECORDS, from: record.start, path: record.path };
  let from = start - 5;
  if (bytes[from] === 0)
    while (from > Math.max(0, start - NAME_REACH) && bytes[from - 1]! >= 32 && bytes[from - 1] !== 255) from--;
  const path = from >= 0 ? decodeText(bytes.subarray(from, start - 5)) : '';
  if (!isCountFile(path)) return { form: BARE, from: start };
  return { form: EMBEDDED_GCOV, from, path, announced: bytes.readUInt32BE(start - 4) };
}

/** embedded-gcov divides by 255 for the third byte of the length. Some forks correct that. */
function announces(announced: number, size: number): boolean {
  return announced === size || (announced & 0xffff) === (((Math.floor(size / 255) & 255) << 8) | (size & 255));
}

/** Follows the records to where they stop, which may be beyond the bytes at hand. */
function walk(bytes: Buffer, start: number, header: Header, announced?: number): { end: number; closed: boolean } {
  const mayEndAt = (end: number): boolean => announced === undefined || announces(announced, end - start);
  let at = start + header.size;
  while (at + 4 <= bytes.length) {
    const tag = wordAt(bytes, at, header.bigEndian);
    if (announced !== undefined && mayEndAt(at) && !looksLikeTag(tag)) return { end: at, closed: true };
    if (tag === 0) return { end: at + 4, closed: mayEndAt(at + 4) };
    if (!looksLikeTag(tag) || at + 8 > bytes.length) return { end: at, closed: false };
    at += 8 + Math.max(0, (wordAt(bytes, at + 4, header.bigEndian) | 0) * header.unit);
  }
  return { end: at, closed: at === bytes.length && mayEndAt(at) };
}

/**
 * Reads the image at `start`.
 * @param next Where the following image starts, if one does.
 * @param more More bytes may come.
 * @returns `undefined` if they are needed to decide.
 */
export function readBinaryImage(
  bytes: Buffer,
  start: number,
  next: number | undefined,
  more: boolean,
  holes: readonly Hole[] = [],
): BinaryImage | undefined {
  const { form, path, announced } = nameOf(bytes, start);
  const limit = next === undefined ? bytes.length : Math.max(start + 12, nameOf(bytes, next).from);
  const header = readHeader(bytes.subarray(start, start + 24));
  if ('fault' in header) return more ? undefined : { form, path, end: limit, ...leftOut(findingOf(header)) };
  const { end, closed } = walk(bytes.subarray(0, limit), start, header, announced);
  const waiting = more && next === undefined && bytes.length - start <= MAX_IMAGE_BYTES;
  if (waiting && end + 16 > bytes.length) return undefined;

  const marker = announced === undefined ? -1 : bytes.subarray(0, limit).indexOf(END_MARKER, start);
  const stop = closed ? end : marker >= 0 ? marker : limit;
  const inside = holes.filter(({ from, to }) => to > start && from < stop);
  const [hole] = inside;
  const read = readGcda(bytes.subarray(start, stop));
  const lacksEnd = !('fault' in read) && announced === undefined && lacksEndWord(read, form.endWord);
  if (closed && !hole && !('fault' in read) && !lacksEnd) return { ...read, form, path, end };
  // A bare image without an end word, in memory that goes on, is whole if its checksum says so.
  const bare = path === undefined && !closed && end < limit && !hole ? readGcda(bytes.subarray(start, end)) : undefined;
  if (bare && !('fault' in bare) && bare.image.checksum !== 0) return { ...bare, form, path, end };
  if (waiting && marker < 0) return undefined;
  if ('fault' in read && closed && isUnplaced(read) && !hole) return { form, path, end, ...leftOut(findingOf(read)) };

  const finding: Finding = hole
    ? {
        code: 'gap',
        line: hole.line,
        detail: `lacks ${hole.to - hole.from} bytes at offset 0x${Math.max(0, hole.from - start).toString(16)}`,
      }
    : 'fault' in read
      ? findingOf(read)
      : lacksEnd
        ? { code: 'cut', detail: 'lacks its end word' }
        : { code: 'garbled', detail: 'has another size than was announced' };
  const edges = [start, ...inside.flatMap(({ from, to }) => [from, to]), stop];
  const runs = Array.from({ length: edges.length / 2 }, (_, index): Fragment => {
    const [from, to] = [edges[2 * index]!, edges[2 * index + 1]!];
    const last = to === stop && (closed || marker >= 0 || next !== undefined);
    return { bytes: bytes.subarray(from, Math.max(from, to)), start: from - start, proven: hole ? to - from : 0, last };
  });
  return { form, path, end: stop, ...salvaged(runs, finding, () => form.endWord || undefined) };
}
