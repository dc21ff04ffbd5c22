import { wordAt } from './records.js';
import { decodeText } from './text.js';

const NAME_MAGIC = 0x6763666e;

/** The longest path that is believed. */
export const MAX_PATH_BYTES = 4096;

/** Reads the record that GCC 13's stream form puts before each image: magic, version, length, path and NUL. */
export function readNameRecord(bytes: Buffer, at: number): { path: string; end: number } | undefined {
  if (at < 0 || at + 12 >= bytes.length) return undefined;
  const bigEndian = wordAt(bytes, at, true) === NAME_MAGIC;
  if (wordAt(bytes, at, bigEndian) !== NAME_MAGIC) return undefined;
  const length = wordAt(bytes, at + 8, bigEndian);
  const end = at + 12 + length;
  if (length > MAX_PATH_BYTES || bytes.indexOf(0, at + 12) !== end - 1) return undefined;
  return { path: decodeText(bytes.subarray(at + 12, end - 1)), end };
}

/** The name record that ends exactly at `end`, if there is one. */
export function nameRecordBefore(bytes: Buffer, end: number): { path: string; start: number } | undefined {
  const from = Math.max(0, end - MAX_PATH_BYTES - 12);
  for (let start = end - 13; start >= from && bytes[end - 1] === 0; start--) {
    const record = readNameRecord(bytes, start);
    if (record?.end === end) return { path: record.path, start };
  }
  return undefined;
}

const IMAGE_START = /adcg[^][0-9]{2}[3-9A-Z]|gcda[3-9A-Z][0-9]{2}[^]/g;

/** The offsets at which a magic and a version word stand. */
export function imageStarts(bytes: Buffer): number[] {
  return Array.from(bytes.toString('latin1').matchAll(IMAGE_START), ({ index }) => index);
}

/** The offsets of a name record's magic or of the end of its path. */
export function nameTraces(bytes: Buffer): number[] {
  return Array.from(bytes.toString('latin1').matchAll(/nfcg|gcfn|\.gcda\0/g), ({ index }) => index);
}
