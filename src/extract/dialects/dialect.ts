import type { Line } from '../console/line.js';
import type { RowRun } from '../console/row-runs.js';
import type { Emit } from './found.js';

/** What a reader may know of its channel. The channel keeps it up to date. */
export interface ChannelView {
  /** The latest line before the current one that was not empty. */
  readonly previous: Line | undefined;
  /** No reader has seen that line. */
  readonly ignored: boolean;
  /** The first line of the log, if it is of this channel and no reader has seen it. */
  readonly opening: Line | undefined;
  /** Several boards have been seen to print on this channel. */
  readonly shared: boolean;
}

/**
 * Why a reader must finish what is open:
 * - `other`: another form has begun.
 * - `boot`, `end`: the board restarted, or the input ended.
 * - `pause`: a live input fell silent. Only what is known to be whole is finished.
 */
export type Interruption = 'other' | 'boot' | 'end' | 'pause';

/** Reads one form on one channel. */
export interface Reader {
  /** An image is open, or the next lines matter for another reason. */
  readonly busy: boolean;
  /** Between the markers of a dump. */
  readonly inDump?: boolean;
  /**
   * Takes the line if all of it is what the open dump expects next. Nothing else is then looked for in it. Called first,
   * for each line, so it must be quick.
   */
  takeData(line: Line): boolean;
  /** The same for several rows of a hexdump, of which `last` is the last line. Rows that it refuses come as lines. */
  takeRows?(run: RowRun, last: Line): boolean;
  /** Takes the line if it is one of the form's marks. Called only if `cue` matches or the reader is busy. */
  takeMark(line: Line): boolean;
  /** Sees a line that no form claimed, while busy. */
  takeOther(line: Line): void;
  interrupt(reason: Interruption, line: number): void;
}

/** One dump form. To add one, write a file like its neighbours and list it in index.ts. */
export interface Dialect {
  readonly name: string;
  /** Matches from where one of its marks starts. What stands before may be a prefix. */
  readonly cue: RegExp;
  /**
   * Texts of four characters or more, one of which is in each line that matters while the reader is idle; `\n` is the
   * line's end. Text without any dialect's hint is skipped unread. Without hints, nothing can be.
   */
  readonly hints?: readonly string[];
  /** A short pattern that matches wherever a long `cue` does. Most logs then never need that compiled. */
  readonly sign?: RegExp;
  /** Matches those of its marks that a person may type or a build may mention. They prove no dump and no prefix. */
  readonly mention?: RegExp;
  /** Its marks are also parts of other forms, so it yields to a dump that is under way. */
  readonly yields?: boolean;
  /** It is known by its digits and has no marker, so the general reader takes the lines that have one. */
  readonly byMagic?: boolean;
  /** An object may come twice between the markers of one dump, unless that was `announced`. */
  readonly mayRepeatObjects?: boolean;
  /** What the target prints once at each start. */
  readonly boot?: RegExp;
  /** What the target prints when it has zeroed its counters. */
  readonly reset?: RegExp;
  /** Matches the head of a mark that a terminal has wrapped before its end. */
  readonly unfinished?: RegExp;
  /** Matches enough of the start of an object's opening mark that no other text has it. */
  readonly stump?: RegExp;
  /** Matches an object's last line, or the end of it. Before the first object that is read, it shows that one is lost. */
  readonly tail?: RegExp;
  reader(emit: Emit, channel: ChannelView): Reader;
}

/** The pattern of a count file's name at the end of a path. */
export const SUFFIX = String.raw`\.(?:gc)?da`;

/** The hints for a line that has such a name in it. */
export const NAME_HINTS = ['.gcda', ...['\n', ' ', '"', "'", '<', '|'].map((next) => `.da${next}`)];

/** The tail of an image in hex: digits with a zero word among them, or nothing but zeros. */
export const HEX_TAIL = /^\s*(?:(?=.*0{8})[0-9a-f]+|00+)\s*$/i;

/** How many foreign lines in a row end an image that has no end marker. */
export const PATIENCE = 200;

/** Whether a mark starts its line. Behind other text, it may only be mentioned. */
export const standsAlone = (mark: RegExpExecArray): boolean => mark.input.slice(0, mark.index).trim() === '';
