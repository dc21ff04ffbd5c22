import { readFileSync } from 'node:fs';
import { attempt } from '../events/error.js';
import { decodeMixedText } from '../gcov/text.js';

/** The files that this reads start with ASCII, whose NUL shows UTF-16. */
function decode(bytes: Buffer): string {
  const bigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  if (bigEndian || bytes[0] === 0xff || bytes[1] === 0)
    return new TextDecoder(bigEndian ? 'utf-16be' : 'utf-16le').decode(bytes);
  // A diff mixes encodings: its names are UTF-8, and its lines are whatever their file is.
  return decodeMixedText(bytes);
}

/** The text of a file however an editor or a shell saved it, with `\n` for CR LF. */
function savedText(bytes: Buffer): string {
  return decode(bytes)
    .replace(/^\ufeff/, '')
    .replace(/\r+\n/g, '\n')
    .replace(/[\x1a\0]+\s*$/, '');
}

/** @param what Names the file in an error, as in `the baseline`. */
export function readSavedText(path: string, what: string): string {
  return attempt(`read ${what} ${path}`, () => savedText(readFileSync(path)));
}
