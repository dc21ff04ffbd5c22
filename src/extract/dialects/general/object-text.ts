import { MAX_IMAGE_BYTES } from '../../../gcov/image.js';
import type { Parsed } from '../../../gcov/read-gcda.js';
import { BASE64, HEX, paddedAsHex } from '../../repair/encodings.js';
import type { Start } from '../found.js';
import type { Magic } from './magic.js';
import { Reading, type Row } from './reading.js';

/** More characters than the largest image has, so that the limit shows. */
const MAX_SIZE = 2 * MAX_IMAGE_BYTES + (1 << 16);

/** The rows of one object; in a stream of name records, of all up to the next row that starts with one. */
export class ObjectText {
  readonly rows: Row[] = [];
  /** The board restarted in it. */
  cut = false;
  size = 0;
  private trials = 0;
  private rowsAtTrial = 0;

  /** @param headless The rows came with no magic before them. */
  constructor(
    private readonly magic: Magic,
    readonly start: Start,
    /** The path on the lines of the data. */
    readonly path: string | undefined,
    readonly headless: boolean,
  ) {}

  add(row: Row): void {
    if (this.size < MAX_SIZE) this.rows.push(row);
    this.size += Math.max(row.text.length, 64);
  }

  /** Whether it is a whole image, by its end word or its header's checksum. */
  isComplete(): boolean {
    const parsed = this.trial();
    return parsed !== undefined && (parsed.endWord || parsed.image.checksum !== 0);
  }

  /** Whether it is a whole image that nothing can follow. The next name record may, in a stream. */
  isClosed(): boolean {
    return !this.magic.stream && this.trial()?.endWord === true;
  }

  private trial(): Parsed | undefined {
    // Trying after each of many foreign lines would be quadratic.
    if (this.headless || (++this.trials > 16 && this.rows.length < 2 * this.rowsAtTrial)) return undefined;
    this.rowsAtTrial = this.rows.length;
    return this.read().parsed;
  }

  read(): Reading {
    if (this.magic.kind === 'hex') return new Reading(this.rows, HEX, this.start.line);
    const data = this.rows.filter(({ pure }) => pure);
    // Four bytes by themselves, with the padding left out.
    const unpadded = data[0]?.text.length === 6;
    const paddedInside = data.some(({ text }, index) => /=[^=]/.test(text) || (text.endsWith('=') && index === 0));
    if (!unpadded && !paddedInside && !isPaddedEarly(data)) return new Reading(this.rows, BASE64, this.start.line);
    const padded = (text: string): string => (unpadded ? text.padEnd(4 * Math.ceil(text.length / 4), '=') : text);
    const rows = this.rows.map((row) => ({ ...row, text: paddedAsHex(padded(row.text)) }));
    return new Reading(rows, HEX, this.start.line);
  }
}

/** Whether a padded row has the rows of a function behind it. */
function isPaddedEarly(rows: readonly Row[]): boolean {
  const first = rows.findIndex(({ text }) => text.endsWith('='));
  return first >= 0 && rows.slice(first + 1).some(({ text }) => text !== rows[first]!.text && /AAA/.test(text));
}
