import type { Line } from '../../console/line.js';
import type { Dialect, Interruption, Reader } from '../dialect.js';
import type { Emit } from '../found.js';
import { BrokenLines } from './broken-lines.js';
import { Gatherer } from './gatherer.js';
import { DIGITS, readLine } from './line.js';
import { RecentLines } from './recent-lines.js';

/** It takes in the stump of another line, as in `@cp1/t@cp1...`, which would otherwise be learned as a prefix. */
const CUE = /(?:(?<!\w)@\S{0,80}?)?@cp[1-9][A-Za-z0-9+/]{12}/;
const PLAIN = new RegExp(`^@cp1[A-Za-z0-9+/]{${DIGITS}}$`);
const BEFORE_MARK = /(?=@cp[1-9])/;
const MARKED = new RegExp(`^@cp([1-9])([A-Za-z0-9+/]{0,${DIGITS}})`);

/**
 * Finds the packed lines in a channel's text. Each proves itself by its check, so what stands before, behind and between
 * them does not matter, and the reader is busy only while a terminal may have wrapped one.
 */
class PackedReader implements Reader {
  private readonly gatherer: Gatherer;
  private readonly recent = new RecentLines();
  private readonly broken: BrokenLines;
  /** The start of a packed line, at the end of the latest line of the log. */
  private head: { text: string; number: number } | undefined;

  constructor(emit: Emit) {
    this.gatherer = new Gatherer(emit);
    this.broken = new BrokenLines(emit);
  }

  get busy(): boolean {
    return this.head !== undefined;
  }

  takeData({ text, number }: Line): boolean {
    if (this.head || !PLAIN.test(text)) return false;
    this.take(text, number);
    return true;
  }

  takeMark({ text, number }: Line): boolean {
    if (!CUE.test(text)) return false;
    this.dropHead();
    // Where a line end is lost, there is more than one.
    const parts = text.split(BEFORE_MARK);
    const last = parts.pop()!;
    for (const part of parts) this.take(part, number);
    this.takeOrHold(last, number);
    return true;
  }

  takeOther({ text, number }: Line): void {
    const joined = this.head!.text + text;
    this.head = undefined;
    this.takeOrHold(joined, number);
  }

  interrupt(reason: Interruption): void {
    if (reason === 'pause') return this.gatherer.finishWhole();
    this.dropHead();
    if (reason === 'boot') this.gatherer.boot();
    if (reason !== 'end') return;
    this.gatherer.finishAll();
    this.broken.reportBeyond(0);
  }

  private takeOrHold(text: string, number: number): void {
    const [marked, , digits = ''] = MARKED.exec(text) ?? [];
    if (marked === text && digits.length < DIGITS) this.head = { text, number };
    else this.take(text, number);
  }

  private dropHead(): void {
    if (this.head) this.take(this.head.text, this.head.number);
    this.head = undefined;
  }

  /** @param text From a mark up to the next, or to the end of its line. */
  private take(text: string, number: number): void {
    const [, version, digits = ''] = MARKED.exec(text) ?? [];
    if (version === undefined) return;
    const line = version === '1' ? readLine(digits) : undefined;
    if (!line) {
      this.recent.skip(text.length);
      this.broken.add(version, digits, number);
    } else if (this.recent.add(line)) {
      this.gatherer.addRepeat(line);
      this.broken.before(line, false);
    } else this.broken.before(line, this.gatherer.add(line, number));
  }
}

/** The form of covpipe_dump.c with -DCOVPIPE_PACKED=1, which docs/packed.md specifies. */
export const packed: Dialect = {
  name: 'packed',
  // Those of later versions too, so that their dumps are named and not overlooked.
  hints: Array.from('123456789', (version) => `@cp${version}`),
  cue: CUE,
  mayRepeatObjects: true,
  reader: (emit) => new PackedReader(emit),
};
