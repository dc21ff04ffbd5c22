import type { Line } from '../console/line.js';
import { excerpt } from '../../events/diagnose.js';
import { holdsFunction } from '../repair/digit-salvage.js';
import { type ChannelView, type Interruption, PATIENCE, type Reader, standsAlone } from './dialect.js';
import { type Emit, endWithoutStart, loss, OVERLAP, STRAY, start } from './found.js';
import { DigitImage, Habits, type Rules, type Statements } from './digit-image.js';
import { lostStart } from './lost-start.js';
import { DumpFrame } from './dump-frame.js';
import type { Form } from './framed.js';

/**
 * Reads any form that `framedDialect` describes.
 *
 *     GCOV_COVERAGE_DUMP_START      `dump.open`
 *     COV BEGIN a.gcda              `begin`
 *     616463672a323242...           data
 *     COV END                       `end`
 *
 * | While           | On                                     | Then                           |
 * | --------------- | -------------------------------------- | ------------------------------ |
 * | between objects | `begin`                                | in an object                   |
 * | between objects | `end`, or digits of an image           | the start of an object is lost |
 * | in an object    | `end`; without one, the image is whole | between objects                |
 * | in an object    | another mark, or many foreign lines    | the image is finished as it is |
 */
export class FramedReader implements Reader {
  private image: DigitImage | undefined;
  private readonly frame: DumpFrame | undefined;
  private readonly habits: Habits;
  private strayLine = -1;
  private lastEnd = '';
  /** How many more lines are searched for an object that has lost its opening mark. */
  private watched = 0;

  constructor(
    private readonly form: Form,
    private readonly emit: Emit,
    private readonly channel: ChannelView,
  ) {
    this.habits = new Habits(form.nativeCounters);
    this.frame = form.dump && new DumpFrame(emit, channel, form.dump);
  }

  get busy(): boolean {
    return this.image !== undefined || this.framed || this.watched > 0;
  }

  get inDump(): boolean {
    return this.frame?.certain || (this.image !== undefined && !(this.form.tentative && this.image.empty));
  }

  private get framed(): boolean {
    return this.frame?.open ?? false;
  }

  takeData(line: Line): boolean {
    if (!this.image && this.framed && !this.form.end) return this.takeOpeningData(line);
    // Where the digits are their own opening mark, they must be searched for it.
    if (!this.image || this.form.begin.test(line.text.slice(0, 64))) return false;
    const text = this.form.data ? this.dataOf(line) : line.text;
    return text !== undefined && this.image.takeData(text, line);
  }

  /** Between a dump's markers, the next object is expected too: its opening mark, with nothing but digits behind it. */
  private takeOpeningData(line: Line): boolean {
    const opening = this.form.begin.exec(line.text);
    if (opening?.index !== 0) return false;
    const image = new DigitImage(this.form.encoding, line.number, this.habits);
    if (!image.takeData(this.dataOnLine(opening), line)) return false;
    this.open(image, opening, line);
    this.finishIfComplete();
    return true;
  }

  takeMark(line: Line): boolean {
    // A lost line end puts two objects on one line.
    const starts = this.form.dataFollows
      ? Array.from(line.text.matchAll(new RegExp(this.form.begin, 'g')), ({ index }) => index)
      : [];
    if (starts.length < 2) return this.takeOneMark(line);
    for (const [index, start] of starts.entries())
      this.takeOneMark({ ...line, text: line.text.slice(index && start, starts[index + 1]) });
    return true;
  }

  private takeOneMark(line: Line): boolean {
    const { begin, end, dump } = this.form;
    const { text } = line;
    const opening = dump?.only && !this.framed ? null : begin.exec(text);
    if (opening) return this.begin(opening, line);
    const ending = end?.exec(text);
    if (ending) return this.end(ending, line);
    if (end && !this.image && this.form.tail?.test(text)) {
      this.emit(lostStart(line));
      return true;
    }
    if (this.takeFailure(text, line)) return true;
    const open = dump?.open.exec(text);
    const marker = open ?? dump?.close.exec(text);
    if (!marker) return false;
    this.addBefore(marker, line);
    this.finish(end !== undefined);
    if (open) {
      this.frame?.begin(line.number, standsAlone(marker), marker.groups?.test);
      // A target that fails at its first object says so behind the opening marker.
      this.takeFailure(text, line);
    } else this.frame?.end(line, standsAlone(marker));
    return true;
  }

  takeOther(line: Line): void {
    const { data, encoding, end, tentative } = this.form;
    // The rest of a line that a message has split lacks the start that `data` asks for.
    const text = this.dataOf(line) ?? (data && encoding.foreign.test(encoding.compact(line.text)) ? '' : line.text);
    const { image } = this;
    if (image) {
      image.add(text, line);
      if (image.idle <= 1) this.finishIfComplete();
      else if (image.idle > (tentative && image.empty ? 3 : PATIENCE)) this.finish(end !== undefined);
      return;
    }
    this.watched--;
    this.reportStray(text, line);
  }

  /** Digits outside any image are a loss if they hold a function; between a dump's markers, if they look like counters. */
  private reportStray(text: string, line: Line): void {
    const { encoding } = this.form;
    const digits = text.length < 40 ? '' : encoding.compact(text);
    const isLoss = (run: string): boolean =>
      holdsFunction(run, encoding) || (this.inDump && encoding.zeros.test(run) && !/^(.)\1*$/.test(digits));
    const lost = digits.match(encoding.run)?.find((run) => run.length >= 40 && isLoss(run));
    if (!lost) return;
    this.emit(STRAY);
    const message = `the digits ${excerpt(lost)} belong to an object whose start is not in the log; left out`;
    if (this.strayLine !== this.channel.previous?.number) this.emit(loss('missing-start', line.number, message));
    this.strayLine = line.number;
  }

  interrupt(reason: Interruption, line: number): void {
    if (reason === 'pause') return this.finishIfComplete();
    if (reason !== 'other') this.reportUnclosed(line);
    this.finish(this.form.end !== undefined || reason === 'boot' || (reason === 'end' && this.framed));
    this.watched = 0;
    this.frame?.interrupt(reason, line);
  }

  /** Without markers around the dump, a missing closing line is all that shows where it broke off. */
  private reportUnclosed(line: number): void {
    const { image } = this;
    if (!image || image.empty || !this.form.end || this.frame) return;
    const message = `${image.stated.path ?? 'an object'} lacks its closing line; objects may be missing`;
    this.emit(loss('missing-end', line, message));
  }

  private dataOnLine(match: RegExpExecArray): string {
    return this.form.dataFollows ? match.input.slice(match.index + match[0].length) : (match.groups?.data ?? '');
  }

  private dataOf({ text }: Line): string | undefined {
    const match = this.form.data?.exec(text);
    return match ? (match.groups?.data ?? match[1] ?? match[0]) : undefined;
  }

  private begin(match: RegExpExecArray, line: Line): boolean {
    const { end, encoding } = this.form;
    const data = this.dataOnLine(match);
    if (this.image && this.image.lastLine === this.image.firstLine && this.channel.previous?.text === line.text) {
      this.emit(OVERLAP);
      return true;
    }
    const image = new DigitImage(encoding, line.number, this.habits);
    this.open(image, match, line);
    if (this.takeFailure(data, line)) return true;
    const ending = end?.exec(data);
    if (ending) return this.end(ending, line);
    if (data === '') return true;
    image.add(data, line);
    this.finishIfComplete();
    return true;
  }

  private open(image: DigitImage, match: RegExpExecArray, line: Line): void {
    const { previous, ignored } = this.channel;
    if (ignored && previous) this.reportStray(previous.text, previous);
    this.addBefore(match, line);
    this.reportUnclosed(line.number);
    this.finish(this.form.end !== undefined);
    this.frame?.object(line.number);
    this.emit(start(line.number));
    image.stated.test = this.frame?.test;
    state(image.stated, match.groups ?? {});
    this.image = image;
  }

  private end(match: RegExpExecArray, line: Line): boolean {
    const { image } = this;
    const { data = '', ...stated } = match.groups ?? {};
    const isShort = match[0].length < 8;
    if (!image) {
      // An end that names nothing, such as "}}", may be any text.
      if (stated.path === undefined && !this.framed && isShort) return false;
      this.emit(STRAY);
      if (line.text !== this.lastEnd || this.channel.previous?.text !== line.text)
        this.emit(endWithoutStart(line.number, stated.path));
      return true;
    }
    const before = match.input.slice(0, match.index);
    if (isShort && match.index > 8 && !standsAlone(match) && !/[0-9a-f.]{8}$/i.test(before)) return false;
    this.addBefore(match, line);
    if (data !== '') image.add(data, line);
    this.lastEnd = line.text;
    const { path } = image.stated;
    if (path !== undefined && stated.path !== undefined && path !== stated.path) {
      this.emit(loss('name-mismatch', line.number, `${path} is closed as ${stated.path}; left out`, path));
      this.emit(OVERLAP);
      this.image = undefined;
      return true;
    }
    state(image.stated, stated);
    this.finish(false);
    return true;
  }

  private takeFailure(text: string, line: Line): boolean {
    const failure = this.inDump || this.watched > 0 ? this.form.failure?.exec(text) : null;
    if (!failure) return false;
    this.addBefore(failure, line);
    // An object that has nothing but this text is the one that failed.
    const path = failure.groups?.path ?? (this.image?.empty ? this.image.stated.path : undefined);
    if (this.image?.empty) this.image = undefined;
    this.finish(false);
    this.frame?.fail();
    const missing = path ? `${path} and perhaps others are` : 'objects are';
    this.emit(loss('target-failure', line.number, `the target said ${excerpt(failure[0])}; ${missing} missing`));
    return true;
  }

  /** A lost line end leaves data in front of a mark. */
  private addBefore(match: RegExpExecArray, line: Line): void {
    if (match.index > 0 && !this.form.data) this.image?.add(match.input.slice(0, match.index), line);
  }

  private rules(cut: boolean): Rules {
    const { stream, endWord, end } = this.form;
    return { stream, endWord, cut, openEnded: !end && (cut || !this.framed) };
  }

  private finishIfComplete(): void {
    if (!this.form.end && this.image?.isComplete(this.rules(false))) this.finish(false);
  }

  private finish(cut: boolean): void {
    const { image } = this;
    this.image = undefined;
    if (!image || (this.form.tentative && image.empty)) return;
    this.watched = this.frame ? 0 : 8;
    if (!image.finish(this.rules(cut), this.emit) && (cut || !this.form.end)) this.emit(OVERLAP);
  }
}

function state(stated: Statements, { path, test, size, crc32, sum16 }: Statements): void {
  if (path !== undefined) stated.path = path.trim();
  if (test !== undefined) stated.test = test.trim();
  if (size !== undefined) stated.size = size.trim();
  if (crc32 !== undefined) stated.crc32 = crc32.trim();
  if (sum16 !== undefined) stated.sum16 = sum16.trim();
}
