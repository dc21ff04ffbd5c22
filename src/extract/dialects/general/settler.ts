import { excerpt } from '../../../events/diagnose.js';
import { lacksEndWord } from '../../../gcov/count-file.js';
import { Habits } from '../digit-image.js';
import { type Emit, loss, mark, OVERLAP, reportNoData, STRAY } from '../found.js';
import type { BoardLabel } from './board-labels.js';
import type { Layout } from './layout.js';
import { type Name, Namer, type ObjectSeries } from './naming.js';
import type { ObjectText } from './object-text.js';
import type { Reading } from './reading.js';

/** A run of objects and names, or the first part of one. */
export interface Gathered {
  readonly objects: readonly ObjectText[];
  /** The names before the first object, and behind each. */
  readonly gaps: readonly (readonly Name[])[];
  /** It is not the first part of its run. */
  readonly continued: boolean;
  readonly ending: Ending;
}

/**
 * What has come behind a run:
 * - `text`: foreign lines or a marker.
 * - `data`: the data of a known form.
 * - `nothing`, `name`: the input ended, or the board restarted, right behind its last row, or behind a name.
 * - `pause`, `more`: the input fell silent, or the run is too long to be held. It may go on.
 */
export type Ending = 'text' | 'data' | 'nothing' | 'name' | 'pause' | 'more';

export const mayGoOn = (ending: Ending): boolean => ending === 'pause' || ending === 'more';

interface Candidate {
  readonly text: ObjectText;
  readonly reading: Reading;
}

/** The marker of a path that is alone on its line, but for the words that the data has too. */
const BARE_MARKER = /^\d+(?: filename)?$/;

/** Turns the runs of one board into images and losses, and remembers what they have shown of its form. */
export class Settler {
  private readonly namer = new Namer();
  private readonly habits = new Habits();
  private proven = false;

  constructor(
    private readonly layout: Layout,
    readonly label: BoardLabel,
    private readonly receiverFor: (channel: string, dialect: string) => Emit,
  ) {}

  /** @returns The names that wait for their data. */
  settle(gathered: Gathered): readonly Name[] {
    const { objects, gaps } = this.withoutStrayDigits(gathered);
    if (objects.length === 0 && !gathered.continued) return [];
    const { continued, ending } = gathered;
    const { magic, hasPath } = this.layout;
    const isPathHex = this.looksLikePathHex(gaps);
    const started = !continued && (!objects[0]?.text.headless || gaps[0]!.length > 0);
    const run: ObjectSeries = {
      gaps: magic.stream || hasPath ? gaps.map(() => []) : gaps,
      started,
      // Where the log stops in an image or right behind it, a name may have been about to come.
      ended: ending === 'nothing' ? started && objects.at(-1)?.reading.parsed !== undefined : !mayGoOn(ending),
      more: mayGoOn(ending),
      usual: isPathHex && objects.every(({ reading }) => reading.rowCount === 1) ? 'before' : undefined,
    };
    const { names, unused, waiting, side } = this.namer.name(run);
    const rows = objects.reduce((sum, { text }) => sum + text.rows.length, 0);
    const channel = this.label.channel(names.find((name) => name)?.shared, rows);
    const isNameless = magic.kind === 'base64' && !magic.stream && !hasPath && !this.namer.knowsMarkers;
    const dialect = isPathHex && side === 'before' ? 'gcc-path-hex' : isNameless ? 'base64' : 'general';
    const receiver = this.receiverFor(channel, dialect);
    // One fault breaks one object. Boards without labels break each other's, so only then does disorder tell of them.
    const broken = objects.filter(({ text, reading }) => !text.headless && !reading.parsed).length;
    const emit: Emit = (found) => (found.type === 'disorder' && broken < 2 ? undefined : receiver(found));
    const fill = this.learnEnds(objects);
    const lost = [...unused];
    const reportLost = ({ path, start }: Name, code: 'cut' | 'gap'): void => reportNoData(path, start.line, code, emit);
    for (const [index, { text, reading }] of objects.entries()) {
      while (lost[0] && lost[0].start.line < text.start.line) reportLost(lost.shift()!, 'gap');
      const name = names[index];
      const start = name?.start.before !== undefined && name.start.line < text.start.line ? name.start : text.start;
      const path = text.path ?? name?.path;
      if (path === undefined && !magic.stream && !isNameless) emit(STRAY);
      if (text.headless) reportNoStart(text, path, emit);
      else {
        emit(start);
        const image = reading.image(fill.filledTo ? new Habits() : this.habits, fill.filledTo);
        image.stated.path = path;
        const endWord = magic.stream || fill.endWord || (reading.parsed && lacksEndWord(reading.parsed)) || undefined;
        if (!image.finish({ stream: magic.stream, endWord, cut: text.cut, openEnded: true }, emit)) emit(OVERLAP);
      }
    }
    for (const name of lost) reportLost(name, ending === 'name' ? 'cut' : 'gap');
    const last = objects.at(-1)?.text;
    if (last && ending === 'data' && isNameless)
      emit(loss('missing-start', last.start.line, 'the start of this dump is not in the log; objects may be missing'));
    // Without markers, the silence behind a dump is its only end.
    if (last && ending === 'pause' && waiting.length === 0) emit(mark('end', last.rows.at(-1)!.line));
    return waiting;
  }

  /** Leaves out what only looked like data, and joins the gaps on its two sides. */
  private withoutStrayDigits(gathered: Gathered): { objects: Candidate[]; gaps: Name[][] } {
    const all = gathered.objects.map((text) => ({ text, reading: text.read() }));
    const isProven = all.map(({ text, reading }, index) => {
      const isNamed = text.path !== undefined || gathered.gaps[index]!.length > 0;
      return reading.proven || (isNamed && reading.versioned) || (!text.headless && reading.hasCounters);
    });
    this.proven ||= all.some(({ text }, index) => isProven[index] && !text.headless);
    const objects: Candidate[] = [];
    const gaps = [[...gathered.gaps[0]!]];
    for (const [index, object] of all.entries()) {
      const behind = gathered.gaps[index + 1]!;
      // The capture began in the last counters of an object.
      const isTail = objects.length === 0 && !gathered.continued && all[index + 1]?.text.headless === false;
      const { headless, path } = object.text;
      const counts = !headless || isProven[index] || path !== undefined || (isTail && object.reading.endsInZeros);
      if (this.proven && counts) {
        objects.push(object);
        gaps.push([...behind]);
      } else gaps.at(-1)!.push(...behind);
    }
    return { objects, gaps };
  }

  /** GCC's own example, which comes here if its first name is lost: bare paths and bare hex. */
  private looksLikePathHex(gaps: readonly Name[][]): boolean {
    const { magic, spelling } = this.layout;
    const names = gaps.flat();
    const isBare = magic.kind === 'hex' && !magic.stream && spelling.suffix === '' && spelling.packed;
    return isBare && gaps.at(-1)!.length === 0 && names.every(({ marker }) => BARE_MARKER.test(marker));
  }

  /** How the form ends an image. Known before the first is judged, it shows four bytes that are missing there. */
  private learnEnds(objects: readonly Candidate[]): { filledTo?: number; endWord?: true } {
    const whole = objects.flatMap(({ reading }) => (reading.parsed ? { ...reading.parsed, reading } : []));
    const width = whole.find(({ reading }) => reading.width)?.reading.width ?? 0;
    const even = whole.filter(({ reading }) => reading.width === width);
    const rows = even.reduce((sum, { reading }) => sum + reading.rowCount, 0);
    const hasFill = even.some(({ reading, endWord }) => reading.spare > 0 || endWord !== even[0]!.endWord);
    // One object may have been damaged.
    if (hasFill && !this.layout.magic.stream && width > 4 && rows > 1 && even.length >= whole.length - 1) {
      // A fill is shorter than a row, so more zeros than that are an end word.
      const closed = even.some(({ endWord, reading }) => endWord && reading.spare + 4 === reading.width);
      return { filledTo: width, endWord: closed || undefined };
    }
    const closed = whole.filter(({ endWord }) => endWord).length;
    if (whole.length > 1 && 2 * closed !== whole.length)
      this.habits.endWords.set(whole[0]!.image.version, 2 * closed > whole.length);
    return {};
  }
}

function reportNoStart({ rows, start }: ObjectText, path: string | undefined, emit: Emit): void {
  const message = `the digits ${excerpt(rows[0]!.text)} are of ${path ?? 'an object'}, whose start is not in the log; left out`;
  emit(STRAY);
  emit(loss('missing-start', start.line, message, path));
}
