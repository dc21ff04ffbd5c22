import { FAULT_HINTS } from './channels/log-faults.js';
import { COUNTER_HINTS } from './dialects/lost-start.js';
import { RECORD_HINTS } from './console/gitlab.js';
import { HintFinder } from './console/hint-finder.js';
import type { Line } from './console/line.js';
import type { Dialect } from './dialects/dialect.js';
import { MARKER_HINTS } from './dialects/general/dump-markers.js';
import { MAGIC_HINTS } from './dialects/general/magic.js';
import { type FormDescription, homeMadeDialect } from './dialects/home-made.js';
import { DIALECTS } from './dialects/index.js';

/** A line of digits that have zeros or a magic in them, a row with its offset, or a key of the YAML form. */
const DATA =
  /^\s*(?:(?=.*(?:000|AAA|aaa|YWRjZ|Z2NkY|616463|676364))[0-9A-Za-z+/]{16,}=*\s*$|(?:0x)?[0-9a-fA-F]{4,16}:?(?:\s+(?:0x)?[0-9a-fA-F]{2,8})(?:\s+(?:0x)?[0-9a-fA-F]{2,8}){3}|(?:data|size|crc32|test): )/;

function patternOf(hints: readonly string[]): RegExp {
  return new RegExp(
    [...new Set(hints)].map((hint) => hint.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replace('\n', '$')).join('|'),
  );
}

/** All that is looked for in a log's lines: the dialects' marks, boot markers and the faults of log systems. */
export class LinePatterns {
  private readonly dialects: readonly Dialect[];
  /** Finds the first text that may matter. Absent if any text may. */
  readonly finder: HintFinder | undefined;
  private readonly hint: RegExp;
  private readonly hintOf: Map<Dialect, RegExp>;
  private readonly unfinished: RegExp;
  private readonly stump: RegExp;
  readonly reset: RegExp;
  private readonly boot: RegExp;
  private readonly unhinted: readonly Dialect[];
  private readonly ownData: readonly RegExp[];
  /** Several steps ask for the cues of each line. */
  private latest: { text: string; cues: ReturnType<LinePatterns['cues']> } = { text: '', cues: [] };

  constructor(
    forms: readonly FormDescription[] = [],
    readonly bootMarker?: RegExp,
    /** The user's pattern for a board's label. */
    readonly label?: RegExp,
  ) {
    this.dialects = [...forms.map(homeMadeDialect), ...DIALECTS];
    const hints = [...FAULT_HINTS, ...COUNTER_HINTS, ...this.dialects.flatMap((dialect) => dialect.hints ?? [])];
    this.hint = patternOf(hints);
    this.hintOf = new Map(
      this.dialects.map((dialect) => [dialect, dialect.hints ? patternOf(dialect.hints) : dialect.cue]),
    );
    this.unhinted = this.dialects.filter((dialect) => !dialect.hints);
    this.finder =
      bootMarker || this.unhinted.length > 0
        ? undefined
        : new HintFinder([...hints, ...MAGIC_HINTS, ...MARKER_HINTS, ...RECORD_HINTS]);
    this.unfinished = this.anyOf('unfinished');
    this.stump = this.anyOf('stump');
    this.reset = this.anyOf('reset');
    this.boot = this.anyOf('boot');
    this.ownData = forms.flatMap(({ data }) => (data ? new RegExp(`^\\s*(?:${data.replace(/^\^/, '')})`) : []));
  }

  isHinted(text: string): boolean {
    return this.hint.test(text) || this.unhinted.some(({ cue }) => cue.test(text));
  }

  /** The dialects that have a mark in the text, in the order of their list. */
  cues(text: string): readonly { dialect: Dialect; index: number }[] {
    if (text === this.latest.text) return this.latest.cues;
    // A mark starts near the start or the end of its line, and the megabytes between are data.
    const head = text.length > 8192 ? text.slice(0, 8192) : text;
    const cues = [];
    for (const dialect of this.isHinted(head) ? this.dialects : []) {
      const mayMatch = dialect.sign?.test(head) !== false && this.hintOf.get(dialect)!.test(head);
      const index = mayMatch ? head.search(dialect.cue) : -1;
      if (index >= 0) cues.push({ dialect, index });
    }
    this.latest = { text, cues };
    return cues;
  }

  findMark(text: string): number {
    const cues = this.cues(text);
    return cues.length === 0 ? -1 : Math.min(...cues.map(({ index }) => index));
  }

  /** Whether the text starts with a mark that is more than a mention. */
  startsWithMark(text: string): boolean {
    return this.cues(text).some(({ index, dialect }) => index === 0 && !dialect.mention?.test(text));
  }

  /** Whether the line may be the head of a mark that a terminal has wrapped. */
  isUnfinished({ text, width }: Pick<Line, 'text' | 'width'>): boolean {
    return width >= 32 && this.unfinished.test(text);
  }

  /** Whether the text starts as an object's opening mark does, and breaks off. */
  isStump(text: string): boolean {
    return this.stump.test(text) && this.findMark(text) < 0;
  }

  isDumpText(text: string): boolean {
    const start = text.trimStart();
    if (this.ownData.some((data) => data.test(start))) return true;
    const marked = this.cues(start).some(
      ({ dialect, index }) => index === 0 && dialect.mention?.exec(start)?.index !== 0,
    );
    return marked || DATA.test(start.slice(0, 256));
  }

  /** Where a boot marker starts in the text, or -1. */
  findBoot(text: string, hinted: boolean): number {
    const own = this.bootMarker ? text.search(this.bootMarker) : -1;
    return own < 0 && hinted ? text.search(this.boot) : own;
  }

  /** Whether the boot marker at `index` has broken into a line of a dump, and is no part of a mark itself. */
  cutsIn(text: string, index: number): boolean {
    const head = text.slice(0, index);
    const isOwn = text.search(this.boot) !== index;
    return /[\w+/.]{24}|(?: [0-9a-f]{2,4}){6}/.test(head)
      ? !isOwn || !this.isHinted(text.slice(index))
      : !isOwn && (this.isHinted(head) || /file: /.test(head));
  }

  private anyOf(key: 'boot' | 'reset' | 'unfinished' | 'stump'): RegExp {
    return new RegExp(this.dialects.flatMap((dialect) => dialect[key]?.source ?? []).join('|'));
  }
}
