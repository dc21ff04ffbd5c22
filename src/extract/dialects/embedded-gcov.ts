import type { Line } from '../console/line.js';
import type { RowRun } from '../console/row-runs.js';
import { isCountFile } from '../../gcov/count-file.js';
import { leftOut } from '../repair/recovery.js';
import { decodeHexGroups, type RowSyntax, RowText } from '../repair/row-text.js';
import {
  type ChannelView,
  type Dialect,
  type Interruption,
  NAME_HINTS,
  PATIENCE,
  type Reader,
  SUFFIX,
  standsAlone,
} from './dialect.js';
import { type Emit, endWithoutStart, loss, OVERLAP, STRAY, start } from './found.js';
import { findName } from './general/names.js';
import { AnnouncedObjects } from './announced-objects.js';
import { DumpFrame } from './dump-frame.js';

const OPENER = new RegExp(String.raw`Emitting +(\d+) +bytes +for +(.{1,4096}${SUFFIX})`);
const STATUS = /\b(gcov_exit)\s*$|(Gcov End)|Out of memory!|__gcov_init called for ?(.*)/;
const FIRST_ROW = /\b(?:0x)?0+: *(?:61 64 63 67 |67 63 64 61 |61646367|67636461)/;
const ROW_END = /[0-9a-f]: *(?:[0-9a-f]{2} *){4,}$|^[0-9a-f ]{0,3}(?: [0-9a-f]{2}){4,} *$/i;
const SYNTAX: RowSyntax = { pattern: /^\s*(?:0x)?([0-9a-fA-F]{1,16}) ?:(.*)$/s, radix: 16, decode: decodeHexGroups };

const LARGER_BUFFER = "Enlarge embedded-gcov's buffer for one image, or its heap if it uses malloc.";

interface OpenImage {
  readonly path?: string;
  readonly size?: number;
  readonly text: RowText;
  idle: number;
}

/**
 *     __gcov_init called for a.gcda   at the boot
 *     gcov_exit
 *     Emitting 20 bytes for a.gcda    the opening line
 *     00000000: 61 64 63 67 ...
 *     a.gcda                          the closing line
 *     Gcov End
 *
 * | While           | On                                       | Then                                       |
 * | --------------- | ---------------------------------------- | ------------------------------------------ |
 * | between objects | an opening line, or a row with the magic | in an object                               |
 * | between objects | a closing line behind rows               | the start of an object is lost             |
 * | in an object    | a closing line                           | between objects                            |
 * | in an object    | another opening line, or a status line   | the rows up to the first hole are finished |
 */
class EmbeddedGcovReader implements Reader {
  private image: OpenImage | undefined;
  private readonly frame: DumpFrame;
  private readonly objects = new AnnouncedObjects();

  constructor(
    private readonly emit: Emit,
    private readonly channel: ChannelView,
  ) {
    this.frame = new DumpFrame(emit, channel, { end: 'Gcov End' });
  }

  get busy(): boolean {
    return this.image !== undefined || this.frame.open;
  }

  get inDump(): boolean {
    return this.image !== undefined || this.frame.certain;
  }

  takeData(line: Line): boolean {
    const { image } = this;
    const { text } = line;
    if (!image) {
      const opener = this.frame.open ? OPENER.exec(text) : null;
      // A path with a space in it may hold a message.
      return opener?.[0] === text && !opener[2]!.includes(' ') && this.begin(line, opener[2], Number(opener[1]));
    }
    if (text === image.path) {
      this.finish(line.number, text);
      return true;
    }
    const row = image.text.parse(text);
    return row ? image.text.addNext(row, row.bytes.length, line.number, image.size) : text === '';
  }

  takeRows(run: RowRun, last: Line): boolean {
    return this.image?.text.addNext(run, run.bytes.length / run.count, last.number) ?? false;
  }

  takeMark(line: Line): boolean {
    const { text } = line;
    const opener = OPENER.exec(text);
    if (opener) return this.begin(line, opener[2], Number(opener[1]));
    const status = STATUS.exec(text);
    if (status) return this.takeStatus(status, line);
    const { image } = this;
    const first = text.search(FIRST_ROW);
    const rowText = text.slice(first);
    const row = first < 0 ? undefined : (image?.text ?? new RowText(SYNTAX)).parse(rowText);
    if (!row) return isCountFile(text.trim()) && this.takeCloser(text.trim(), line);
    if (image && (image.text.rows.empty || image.text.rows.startsWith(row.bytes)))
      return image.text.add(rowText, line.number, image.size);
    // The opening line is lost or garbled, but the closing one names the image too.
    this.emit(STRAY);
    if (!this.frame.open) {
      const message = 'these rows have no "Emitting" line before them; objects before them may be missing';
      this.emit(loss('missing-start', line.number, message));
    }
    this.begin(line);
    this.image!.text.add(rowText, line.number);
    return true;
  }

  takeOther(line: Line): void {
    const { image } = this;
    if (!image) {
      if (ROW_END.test(line.text)) this.emit(STRAY);
    } else if (image.text.add(line.text, line.number, image.size)) image.idle = 0;
    else if (++image.idle > 5 * PATIENCE) this.finish(line.number);
  }

  interrupt(reason: Interruption, line: number): void {
    if (reason === 'pause' || reason === 'other') return;
    this.finish(line);
    this.frame.interrupt(reason, line);
  }

  private begin(line: Line, path?: string, size?: number): boolean {
    if (this.image?.text.rows.empty && this.image.path === path) {
      this.emit(OVERLAP);
      return true;
    }
    this.finish(line.number);
    if (!this.frame.open) this.objects.startDump();
    this.frame.object(line.number);
    this.emit(start(line.number));
    if (path) this.objects.name(path);
    this.image = { path, size, text: new RowText(SYNTAX), idle: 0 };
    return true;
  }

  private takeCloser(path: string, line: Line): boolean {
    const { image } = this;
    const previous = this.channel.previous?.text ?? '';
    if (image) {
      // A lost line end puts the last row in front of the name. Other text that ends like a path is no closing line.
      const glued = image.path !== undefined && path.endsWith(image.path);
      if (glued) image.text.add(path.slice(0, -image.path.length), line.number, image.size);
      else if (/^\w+ /.test(path) && !ROW_END.test(previous)) return false;
      // A message that splits the closing line leaves only the end of the name on it.
      const split = !image.text.settled && image.path?.endsWith(path);
      // Rows with no "Emitting" line may be another form's, which has words of its own before the path.
      const closer = image.path === undefined ? (findName(path)?.path ?? path) : path;
      this.finish(line.number, glued || split ? image.path : closer);
      return true;
    }
    if (this.frame.open && previous.trim() === path) this.emit(STRAY);
    else if (!ROW_END.test(previous) || /^[0-9a-f]{4,} /i.test(previous)) return false;
    else {
      this.emit(STRAY);
      this.objects.name(path);
      this.emit(endWithoutStart(line.number, path));
    }
    return true;
  }

  private takeStatus(match: RegExpExecArray, line: Line): boolean {
    const [, command, end, initialised] = match;
    const alone = standsAlone(match);
    if (initialised !== undefined) {
      this.objects.announce(initialised.trim(), line.number);
      return true;
    }
    if (!command && !end && !this.inDump) {
      const path = STATUS.exec(this.channel.previous?.text ?? '')?.[3]?.trim();
      if (path) this.objects.refuse(path);
      return path !== undefined;
    }
    this.finish(line.number);
    if (command) {
      this.frame.begin(line.number, alone);
      this.objects.startDump();
    } else if (end) {
      if (this.frame.objects > 0 && this.frame.open && !this.channel.shared)
        this.objects.missing(line.number).forEach(this.emit);
      this.frame.end(line, alone);
    } else {
      this.frame.fail();
      const message = 'the target said "Out of memory!"; objects are missing';
      this.emit({ ...loss('target-failure', line.number, message), remedy: LARGER_BUFFER });
    }
    return true;
  }

  /** @param closer The path on the closing line, if that came. */
  private finish(line: number, closer?: string): void {
    const { image } = this;
    this.image = undefined;
    if (!image) return;
    const { size, text } = image;
    text.flush(true);
    // Of two names, the one that the boot announced is not the garbled one.
    const differ = image.path !== undefined && closer !== undefined && image.path !== closer;
    const known = differ ? [image.path, closer].filter((name) => this.objects.has(name)) : [];
    const path = known[0] ?? image.path ?? closer ?? '';
    const spliced = differ && known.length !== 1;
    const closed = closer !== undefined && !spliced;
    this.objects.name(path);
    const recovery = text.rows.recover({ path, size, exact: true, closed, spliced, line });
    const whole = recovery.image !== undefined && !recovery.damaged;
    const result =
      spliced && (whole || known.length < 2)
        ? leftOut({ code: 'name-mismatch', line, detail: `is closed as ${closer}` })
        : recovery;
    this.emit({ type: 'image', recovery: result, path, lastLine: line });
    if (spliced || (!whole && closer === undefined)) this.emit(OVERLAP);
  }
}

/** NASA JPL's embedded-gcov: a hexdump with offsets between two lines that name the object. */
export const embeddedGcov: Dialect = {
  name: 'embedded-gcov',
  hints: [...NAME_HINTS, 'gcov', 'Gcov', 'of memory!', 'Emitting', '64 63 67', '63 64 61', '61646367', '67636461'],
  cue: new RegExp(String.raw`Emitting +\d+ +bytes +for|${STATUS.source}|${FIRST_ROW.source}|${SUFFIX}\s*$`),
  mention: new RegExp(String.raw`gcov_exit|${SUFFIX}\s*$`),
  boot: /__gcov_init called for/,
  // Behind another word, it is only mentioned.
  reset: /(?<![\w,] |_)gcov_clear(?![(_])/,
  stump: /^Emitting +\d+ +bytes +for +[\\/]/,
  tail: new RegExp(String.raw`^\s*\S*${SUFFIX}\s*$`),
  unfinished: /^(?:Emitting +\d+ +bytes +for|__gcov_init called for)(?!.*\.(?:gc)?da\s*$)/,
  reader: (emit, channel) => new EmbeddedGcovReader(emit, channel),
};
