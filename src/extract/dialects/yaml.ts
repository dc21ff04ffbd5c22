import type { Line } from '../console/line.js';
import { unescapeYaml } from '../console/wrappers.js';
import { plural } from '../../events/diagnose.js';
import { isCountFile } from '../../gcov/count-file.js';
import { BASE64 } from '../repair/encodings.js';
import {
  type ChannelView,
  type Dialect,
  type Interruption,
  NAME_HINTS,
  PATIENCE,
  type Reader,
  SUFFIX,
} from './dialect.js';
import { lostStart } from './lost-start.js';
import { type Emit, loss, mark, OVERLAP, REOPENED, STRAY, start } from './found.js';
import { DigitImage, Habits } from './digit-image.js';

// Cut out of a console log, this is often no valid YAML and nothing marks its end, so it is read line by line.
const HEADER = /gcov-(info):\s*(?:\[\]|#.*)?$|gcov-(dump|end): *(\d+)\s*$/;
const FILE = String.raw`(?:- +)?\bfile: +["']?[^\0]{1,4096}${SUFFIX}["']?\s*(?:#.*)?$`;
const DATA = String.raw`(?:- +)?\bdata: +(?:!!binary +)?["']?(?:YWRjZ|Z2NkY)`;
const IMAGE_START = /^\s*(?:YWRjZ|Z2NkY)/;
const KEY = /^\s*(- +)?(file|data|size|crc32|test): */;
const ONE_PATH = new RegExp(String.raw`^\S+${SUFFIX}$`);
const GLUED_KEY = /(- +)(file): +/;
/** How many foreign lines may stand between an entry's keys. */
const KEY_REACH = 16;

type Key = 'file' | 'data' | 'size' | 'crc32' | 'test';

const valueOf = (key: RegExpExecArray): string => key.input.slice(key.index + key[0].length);

/** Also without the backslash that continues a quoted line. */
function withoutClosingQuote(text: string): string {
  const trimmed = text.trimEnd();
  return trimmed.slice(0, trimmed.length - /\\?["']?$/.exec(trimmed.slice(-2))![0].length);
}

function scalar(text: string): string {
  if (!/["'#]/.test(text)) return text.trim();
  const [, double, single] = /^"(.*)"\s*(?:#.*)?$|^'(.*)'\s*(?:#.*)?$/s.exec(text) ?? [];
  if (single !== undefined) return single.replaceAll("''", "'");
  if (double === undefined) return text.replace(/\s#.*/, '').trim();
  // An emitter that quotes a Windows path without escaping it does not mean \n or \t.
  return /^[A-Za-z]:\\[^\\]/.test(double) ? double : unescapeYaml(double);
}

/**
 *     gcov-dump: 1          optional
 *     gcov-info:
 *     - file: a.gcda
 *       data: YWRjZyoy...
 *       crc32: 0x6b043857   optional, like size and test
 *     gcov-end: 1           optional
 *
 * | While       | On                                    | Then                                   |
 * | ----------- | ------------------------------------- | -------------------------------------- |
 * | any         | a dash, or a key that the entry has   | the entry is finished; in a new one    |
 * | in an entry | `data`                                | in its data, until the next key        |
 * | in data     | a line without a key                  | more data; with the magic, a new entry |
 * | any         | a `gcov-` line, or many foreign lines | the entry and its list are finished    |
 */
class YamlReader implements Reader {
  private entry: DigitImage | undefined;
  private hasData = false;
  /** Whether bare lines continue the data: until another key comes. */
  private inData = false;
  private listed = 0;
  private listLine = 0;
  /** The line with the number of the open dump, if the target prints them. */
  private numberLine = 0;
  private readonly habits = new Habits();

  constructor(
    private readonly emit: Emit,
    private readonly channel: ChannelView,
  ) {}

  get busy(): boolean {
    return this.entry !== undefined || this.listLine > 0;
  }

  get inDump(): boolean {
    // Outside a list, `file: a.gcda` may be the name in any form.
    return this.numberLine > 0 || (this.entry !== undefined && (this.hasData || this.listLine > 0));
  }

  takeData(line: Line): boolean {
    const key = this.listLine > 0 ? KEY.exec(line.text) : null;
    // A path with a space in it may hold a message.
    if (key?.[2] === 'file') return ONE_PATH.test(valueOf(key)) && this.takeKey(key, line);
    if (key) {
      if (key[1] || key[2] !== 'data' || this.hasData || !this.entry?.takeData(valueOf(key), line)) return false;
      return (this.hasData = this.inData = true);
    }
    // Any other line may be the start of something else, which is looked for first.
    const regular =
      this.inData && line.text.length === this.channel.previous?.text.length && !IMAGE_START.test(line.text);
    return regular && this.entry!.takeData(line.text, line);
  }

  takeMark(line: Line): boolean {
    // A lost line end puts the next entry behind the data.
    const glued = /^\s*data: /.test(line.text) ? line.text.indexOf('- file: ') : -1;
    if (glued > 0)
      return (
        this.takeMark({ ...line, text: line.text.slice(0, glued) }) &&
        this.takeMark({ ...line, text: line.text.slice(glued) })
      );
    const header = line.text.length < 4096 || !this.entry ? HEADER.exec(line.text) : null;
    if (header) return this.takeHeader(header, line);
    const match = KEY.exec(line.text) ?? (/da["']?\s*$/.test(line.text.slice(-64)) ? GLUED_KEY.exec(line.text) : null);
    return match !== null && this.takeKey(match, line);
  }

  private takeKey(match: RegExpExecArray, line: Line): boolean {
    const [dash, key, value] = [match[1], match[2] as Key, valueOf(match)];
    const isImage = key === 'data' && /^(?:!!binary +)?["']?(?:YWRjZ|Z2NkY)/.test(value);
    // Other YAML has these keys too.
    if (key === 'file' ? !(dash && this.busy) && !isCountFile(scalar(value)) : !this.busy && !isImage) return false;
    if (key === 'size' && !/^["']?(?:\d+|0x[0-9a-f]+)["']?\s*(?:#.*)?$/i.test(value)) return false;
    if (match.index > 0 && this.inData) this.entry!.add(line.text.slice(0, match.index), line);

    const repeated = this.channel.previous?.text === line.text;
    if (repeated && this.entry) {
      if (key === 'file') this.emit(OVERLAP);
      else if (key === 'data') this.emit(STRAY);
      return true;
    }
    const taken = key === 'data' ? this.hasData : this.entry?.stated[key === 'file' ? 'path' : key] !== undefined;
    if (key === 'data' && taken && !isImage && !/^(?:!!binary *)?[|>]/.test(value)) return false;
    if (key !== 'file' && key !== 'data' && !dash && (taken || !this.entry)) return false;
    if (dash || taken || !this.entry) this.open(line, key === 'data' && !dash);
    const entry = this.entry!;
    entry.idle = 0;
    this.inData = key === 'data';
    if (key === 'data') {
      this.hasData = true;
      entry.add(withoutClosingQuote(value.replace(/^(?:!!binary\s*)?(?:[|>][-+\d]*\s*$|["'])?/, '')), line);
    } else entry.stated[key === 'file' ? 'path' : key] = scalar(value);
    return true;
  }

  takeOther(line: Line): void {
    const { entry } = this;
    if (!entry) {
      if (line.number - this.listLine > PATIENCE) this.listLine = 0;
      return;
    }
    const previous = this.channel.previous?.text;
    // Data whose key was lost still starts with the magic.
    if (
      IMAGE_START.test(line.text) &&
      !entry.empty &&
      previous !== line.text &&
      !previous?.endsWith(line.text.trim())
    ) {
      this.open(line, true);
      this.hasData = this.inData = true;
    }
    if (this.inData) this.entry!.add(withoutClosingQuote(line.text), line);
    else entry.idle++;
    const { idle } = this.entry!;
    if (idle > PATIENCE || (idle === KEY_REACH && this.entry!.isComplete({ openEnded: true })))
      this.interrupt('other', line.number);
  }

  interrupt(reason: Interruption, line: number): void {
    if (reason === 'pause' && (this.numberLine || !this.entry?.isComplete({ openEnded: true }))) return;
    this.finish(reason === 'boot' || (reason === 'end' && this.entry?.empty === true));
    if (reason !== 'pause') this.listLine = 0;
    if (this.numberLine && (reason === 'boot' || reason === 'end')) this.reportMissingEnd(line);
    // Without markers, the silence or the text behind a list is its only end.
    else if (!this.numberLine && this.listed > 0 && reason !== 'boot') this.endList(line);
  }

  private takeHeader([, info, edge, digits]: RegExpExecArray, line: Line): boolean {
    if (this.channel.previous?.text === line.text) {
      if (edge === 'dump') this.emit(REOPENED);
      return true;
    }
    const whole = this.finish(false);
    const number = Number(digits);
    if (edge === 'end') {
      if (number !== this.listed) {
        const message = `the target printed ${plural(number, 'object')}, but the log has ${this.listed}`;
        this.emit(loss(this.numberLine ? 'gap' : 'missing-start', line.number, message));
      }
      this.endList(line.number);
      return true;
    }
    if (info && this.numberLine && this.listed === 0) {
      this.listLine = line.number;
      return true;
    }
    if (this.numberLine) this.reportMissingEnd(line.number);
    else if (this.listed > 0 && whole) this.endList(line.number);
    if (edge === 'dump') {
      if (number === 1) this.emit(mark('boot', line.number));
      this.numberLine = line.number;
    }
    this.emit(mark('begin', line.number, edge === 'dump' ? { number, announced: true } : {}));
    this.listed = 0;
    this.listLine = line.number;
    return true;
  }

  private endList(line: number): void {
    this.emit(mark('end', line));
    this.numberLine = this.listed = this.listLine = 0;
  }

  private reportMissingEnd(line: number): void {
    this.emit(
      loss('missing-end', line, `the dump from line ${this.numberLine} lacks "gcov-end:"; objects may be missing`),
    );
    this.emit(REOPENED);
    this.numberLine = this.listed = 0;
  }

  private open(line: Line, nameless: boolean): void {
    if (nameless && !this.busy) this.emit(lostStart(line));
    this.finish(false);
    if (nameless) this.emit(STRAY);
    this.emit(start(line.number));
    this.entry = new DigitImage(BASE64, line.number, this.habits);
  }

  /** @returns false if an entry was damaged. */
  private finish(cut: boolean): boolean {
    const { entry } = this;
    this.entry = undefined;
    this.hasData = this.inData = false;
    // A list of files with no data, or an entry of some other YAML, is no dump.
    if (!entry || (entry.empty && (this.listLine === 0 || entry.stated.path === undefined))) return true;
    this.listed++;
    const whole = entry.finish({ openEnded: true, cut }, this.emit);
    if (!whole) this.emit(OVERLAP);
    return whole;
  }
}

/** The YAML that goes with `__gcov_info_to_gcda`: a list of files, each with its image in base64. */
export const yaml: Dialect = {
  name: 'yaml',
  hints: [...NAME_HINTS, 'gcov', 'YWRjZ', 'Z2NkY'],
  cue: new RegExp(`${HEADER.source}|${FILE}|${DATA}`),
  // Nothing need mark the start of a list, so two of them may look like one.
  mayRepeatObjects: true,
  // The end of its data, of its checksum, or of the path in its first line.
  tail: /^\s*(?:(?:d?a?t?a?: *)?(?:[\w+/]*AA|A)?AA={0,2}|A?==?|c?r?c32: \w+|(?:i?l?e?: +)?\S*\.gcda|g?c?da)\s*$/,
  unfinished: new RegExp(String.raw`^\s*- +file: (?!.*${SUFFIX}["']?\s*(?:#.*)?$)`),
  reader: (emit, channel) => new YamlReader(emit, channel),
};
