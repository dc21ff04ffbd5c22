import type { Line } from '../../console/line.js';
import type { Dialect } from '../dialect.js';
import { Layout } from './layout.js';
import { findMagic } from './magic.js';
import { findName, PATH } from './names.js';
import { REACH } from './track.js';

/** The dialects that have a mark in a text, and where it starts. */
export type Cues = (text: string) => readonly { dialect: Dialect; index: number }[];

/** What known forms look for, but any form may have: the end of a path, or YAML's key for one. */
const NAME_ONLY = /^(?:\.|(?:- +)?file: )/;
/** What a fault leaves of embedded-gcov's `Emitting 40 bytes for PATH`. */
const EMITTING = /Emit|\d bytes .{0,4}\0|(?:^f?o?r|\bfor) +\0/;
/** The fork of LK has bare rows of this length, and its paths behind them. Only the end of its dump tells it apart. */
const LK_ROW = 40;
const EXAMPLE = /^(?:(?:filename: )?\/\S+\.gcda$|61646367|67636461|6e666367|6763666e)/;
const LAST_ROW = /(?:^|\W)[0-9a-f]*0{8}$/i;
const FIRST_ROW = /\b(?:0x)?(0+): *6[1-7]/;

/** YAML has no path on the line of its `data:`. */
const isForeignPair = (text: string): boolean => /\.gcda\b.*\bdata: /.test(text.slice(0, 4400));

/**
 * Tells which lines are the known forms'. Most of those have markers. Two are known by little more than the magic, and
 * keep the lines that look just as GCC's manual has them. It sees lines without their learned prefixes, as they do.
 */
export class KnownForms {
  /** By channel: how the latest line with a path looked, until data has followed it. */
  private readonly names = new Map<string, { bare: boolean; ownWords: boolean; inDoubt: boolean; at: number }>();
  private previous: Line | undefined;
  private lastInDump: Line | undefined;
  /** The latest command of a shell that prints a count file. */
  private command: Line | undefined;
  private count = 0;
  /** When a line with a magic was last left to a known form, on which channel. */
  private last: { at: number; line: number; channel: string; dialect?: Dialect } | undefined;

  constructor(private readonly cues: Cues) {}

  /** Whether the line plainly goes on with GCC's example from the line before. Such a line needs no closer look. */
  goesOnWith({ text, channel, number }: Line): boolean {
    const { last } = this;
    if (!last?.dialect?.byMagic || last.channel !== channel || last.line !== number - 1 || !EXAMPLE.test(text))
      return false;
    last.line = number;
    if (text.startsWith('6')) this.names.delete(channel);
    else this.names.set(channel, { bare: true, ownWords: false, inDoubt: false, at: this.count });
    return true;
  }

  /** A known form's dump was under way up to this line. */
  noteDump(line: Line): void {
    this.lastInDump = line;
  }

  /** Sees a line without a magic. Gives the start of a known form's marker in it, or -1. A path alone is none. */
  findMarker(line: Line): number {
    const { text, channel } = line;
    const { previous } = this;
    this.count++;
    this.previous = line;
    const marker = this.cues(text).find(({ dialect, index }) => !dialect.byMagic && !NAME_ONLY.test(text.slice(index)));
    const name = marker ? undefined : findName(text);
    if (marker?.dialect.mention?.test(text) && text.includes('.gcda')) this.command = line;
    if (this.names.size > (marker ? 0 : 1000)) this.names.clear();
    if (name) {
      const bare = name.rest.replace(/^.*?\bfilename: /, '').trim() === PATH;
      const afterRow = previous !== undefined && LAST_ROW.test(previous.text.slice(-256));
      const inDoubt = afterRow || this.names.get(channel)?.at === this.count - 1;
      this.names.set(channel, { bare, ownWords: !EMITTING.test(name.rest), inDoubt, at: this.count });
    }
    return marker?.index ?? -1;
  }

  /**
   * Whether a line with a magic is a known form's.
   * @param underWay The general reader has been reading such lines.
   */
  owns(line: Line, underWay: boolean): boolean {
    const cues = this.cues(line.text).filter(({ index }) => !NAME_ONLY.test(line.text.slice(index, index + 16)));
    const cued = cues.map(({ dialect }) => dialect);
    const owned = !underWay && this.judge(line, cued);
    this.names.delete(line.channel);
    this.previous = undefined;
    this.last = owned ? { at: this.count, line: line.number, channel: line.channel, dialect: cued[0] } : undefined;
    return owned;
  }

  private judge({ text, channel, number }: Line, cued: readonly Dialect[]): boolean {
    const seen = this.names.get(channel);
    const name = seen && this.count - seen.at <= REACH ? seen : undefined;
    const marked = name?.bare === false;
    if (this.command?.channel === channel && this.command === this.previous) return true;
    // RTEMS's text has no cue. Right behind a block's end, it is that of a second board without a label.
    const isBehindDump = this.lastInDump?.channel === channel && number - this.lastInDump.number <= REACH;
    if (cued.length === 0) return isBehindDump && /^(?:bmZjZ|Z2Nmb)/.test(text);
    // A known form goes on, whatever a fault has done to this line or its name.
    const { last } = this;
    const goesOn = last?.channel === channel && last.dialect === cued[0] && this.count - last.at <= REACH;
    if (goesOn && !marked) return true;
    if (cued.some(({ byMagic }) => !byMagic)) {
      // The first row of a hexdump is a mark of several forms, none of which has such a name or so short an offset.
      const offset = FIRST_ROW.exec(text)?.[1];
      const isOtherRow = offset !== undefined && (offset.length < 4 || (marked && name.ownWords));
      return !isOtherRow && !isForeignPair(text);
    }
    const layout = layoutOf(text);
    if (!layout) return true;
    const { prefix, spelling, magic, hasPath } = layout;
    const isPlain = spelling.suffix === '' && (prefix.trim() === '' || /0{8}\s*$/.test(text.slice(-32)));
    if (magic.stream) return isPlain;
    if (hasPath) return prefix.trim() === PATH && spelling.suffix === '';
    // Behind the last row of an object that was not read, the path may be that object's. Behind another path, it may
    // end a list of files.
    return isPlain && name?.bare === true && !name.inDoubt && text.length !== LK_ROW;
  }
}

function layoutOf(line: string): Layout | undefined {
  const text = findName(line)?.rest ?? line;
  const magic = findMagic(text);
  return magic && new Layout({ text, channel: '' }, magic);
}
