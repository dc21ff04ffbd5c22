import { type Emit, loss } from '../found.js';
import { endsDump, PARITY_LINES, type PackedLine } from './line.js';

/** A mark with fewer digits behind it may be any text. */
const FEWEST_DIGITS = 24;

/**
 * Counts the lines that have a packed line's mark and fail its check. Most belong to a dump whose other lines tell what
 * became of it. This names the dump of which no line is whole, and of which nothing else would speak.
 */
export class BrokenLines {
  private count = 0;
  private first = { line: 0, version: '', digits: '' };
  /** The latest whole line left a dump open. */
  private inDump = false;

  constructor(private readonly emit: Emit) {}

  add(version: string, digits: string, line: number): void {
    if (digits.length >= FEWEST_DIGITS && this.count++ === 0) this.first = { line, version, digits };
  }

  /** A whole line has come. Unless it goes on with the same dump, the broken ones before it may have been another. */
  before(line: PackedLine, startsDump: boolean): void {
    this.reportBeyond(startsDump ? this.explainedBy(line) : Infinity);
    this.inDump = !endsDump(line);
  }

  /** How many broken lines may be those of the dump that begins with this line. */
  private explainedBy({ number, tag }: PackedLine): number {
    if (number > 0) return PARITY_LINES + 1;
    // A repeated packet leaves one broken line even where none is missing, but not the first line of another dump.
    const head = Buffer.concat([Buffer.from(this.first.digits, 'base64')], 4);
    return head.readUInt16BE(2) === 0 && head.readUInt16BE(0) !== tag ? 0 : 1;
  }

  /** Reports the broken lines so far, if they are more than the dumps around them explain. */
  reportBeyond(explained: number): void {
    const { count } = this;
    const { line, version } = this.first;
    this.count = 0;
    if (count <= explained + (this.inDump ? PARITY_LINES : 0)) return;
    if (count === 1)
      this.emit(loss('cut', line, 'only a part of one line of a packed dump is here; its objects are missing'));
    else if (version !== '1')
      this.emit(loss('newer-form', line, `the dump is in version ${version} of the packed form; left out`));
    else
      this.emit(
        loss('garbled', line, `${count} lines of a packed dump, from here on, cannot be read; objects are missing`),
      );
  }
}
