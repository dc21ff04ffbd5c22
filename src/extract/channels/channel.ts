import { excerpt } from '../../events/diagnose.js';
import type { CoverageEvent } from '../../events/events.js';
import { isWrapped, type Line } from '../console/line.js';
import type { RowRun } from '../console/row-runs.js';
import type { ChannelView, Interruption } from '../dialects/dialect.js';
import { type Emit, loss, mark } from '../dialects/found.js';
import { ChannelEvents, type Log } from './channel-events.js';
import { findCrash, findLogFault } from './log-faults.js';
import { holdsCounters } from '../dialects/lost-start.js';
import { Readers } from './readers.js';

/** The longest mark that is put together from wrapped lines. */
const MAX_MARK = 4096;

/** One board's lines. Joins the marks that a terminal has wrapped, and hands each line to the readers of the forms. */
export class Channel implements ChannelView {
  previous: Line | undefined;
  ignored = false;
  opening: Line | undefined;
  private readonly events: ChannelEvents;
  private readonly readers: Readers;
  /** The head of a mark that may go on in the next line, and its latest part. */
  private wrapped: { line: Line; last: Line } | undefined;

  constructor(
    label: string,
    private readonly log: Log,
    emit: (event: CoverageEvent) => void,
  ) {
    this.events = new ChannelEvents(label, log, emit);
    this.readers = new Readers(log.patterns, (dialect) => dialect.reader(this.events.receiverFor(dialect, this), this));
  }

  get shared(): boolean {
    return this.events.interleaving.shared;
  }

  get busy(): boolean {
    return this.wrapped !== undefined || (this.readers.active?.busy ?? false);
  }

  /** The number of the line that is held back. */
  get oldest(): number {
    return this.wrapped?.line.number ?? Infinity;
  }

  /** An image has come here, so the label is a board's and not some module's tag. */
  get hasImages(): boolean {
    return this.events.hasImages;
  }

  get inDump(): boolean {
    const { active, activeDialect } = this.readers;
    return active?.inDump ?? (active?.busy === true && !activeDialect?.yields);
  }

  receiverFor(name: string): Emit {
    return this.events.receiverFor({ name }, this);
  }

  takeData(line: Line): boolean {
    const taken = !this.wrapped && this.readers.active?.takeData(line) === true;
    if (taken) this.passed(line, false);
    return taken;
  }

  takeRows(run: RowRun, last: Line): boolean {
    const taken = !this.wrapped && this.readers.active?.takeRows?.(run, last) === true;
    if (taken) this.passed(last, false);
    return taken;
  }

  take(line: Line): void {
    const { wrapped } = this;
    const { patterns } = this.log;
    this.wrapped = undefined;
    const joins = wrapped && isWrapped(wrapped.last, line) && !patterns.startsWithMark(line.text);
    if (wrapped && !joins) this.dispatch(wrapped.line);
    const whole = joins ? { ...wrapped.line, text: wrapped.line.text + line.text } : line;
    if (whole.text.length < MAX_MARK && patterns.isUnfinished({ text: whole.text, width: line.width }))
      this.wrapped = { line: whole, last: line };
    else if (!wrapped || !this.takeData(whole)) this.dispatch(whole);
  }

  boot(line: number): void {
    // A banner may have many lines.
    if (this.events.justBooted) return;
    this.interrupt('boot', line);
    this.events.mark(mark('boot', line));
    this.events.justBooted = true;
  }

  reset(line: number): void {
    this.events.mark(mark('reset', line));
  }

  interrupt(reason: Interruption, line: number): void {
    const { wrapped } = this;
    if (wrapped && reason !== 'pause') {
      this.wrapped = undefined;
      this.dispatch(wrapped.line);
      if (this.isHeadOfNext(wrapped.line.text)) this.reportCut(wrapped.line);
    }
    this.readers.interrupt(reason, line);
    if (reason === 'end' || (reason === 'pause' && !this.busy)) this.events.release();
  }

  /** In a form without markers around its objects, only the head of a mark shows that one more was coming. */
  private isHeadOfNext(text: string): boolean {
    const { patterns } = this.log;
    const { active, activeDialect: dialect } = this.readers;
    // A stump has been reported as such.
    if (!this.hasImages || active?.inDump || patterns.isStump(text) || !patterns.isHinted(text)) return false;
    return dialect?.unfinished?.test(text) === true && !dialect.boot?.test(text);
  }

  private reportCut({ text, number }: Line): void {
    this.events.losses.report(loss('cut', number, `the line ${excerpt(text)} is cut off; objects are missing`));
  }

  private dispatch(line: Line): void {
    if (line.text === '') return;
    const fault = findLogFault(line.text);
    if (fault) this.events.losses.noteLogFault(fault, line.number, this.readers.active?.inDump ?? false);
    // Data on the line of a fault goes on to its reader.
    const taken = line.text.trim() === fault?.text || this.readers.take(line);
    if (!taken && holdsCounters(line.text)) this.events.losses.noteOrphan(line);
    const crash = this.readers.active?.busy ? findCrash(line.text) : undefined;
    if (crash) this.events.losses.noteCrash(crash, line.number);
    if (!this.readers.active?.inDump && this.log.patterns.isStump(line.text)) this.reportCut(line);
    this.passed(line, !taken);
  }

  private passed(line: Line, ignored: boolean): void {
    if (line.text === '') return;
    this.previous = line;
    this.ignored = ignored;
    if (ignored && line.number === 1) this.opening = line;
  }
}
