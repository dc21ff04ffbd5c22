import { diagnose } from '../../events/diagnose.js';
import type { CoverageEvent, Diagnostic, Dump, Mark, Origin } from '../../events/events.js';
import type { Disorder } from '../dialects/found.js';
import { Repetitions } from './repetitions.js';

/** What is known of the text that a dump came from. */
interface DumpText {
  readonly lastLine: number;
  /** No other board's lines can be in it. */
  readonly unmixed: boolean;
  /** Its form may print an object twice between a dump's markers. */
  readonly mayRepeat: boolean;
}

interface Held {
  readonly event: CoverageEvent;
  /** A dump of several lines that nothing vouches for. */
  readonly mixable?: boolean;
  /** The very same dump came just before it. */
  readonly twin?: boolean;
  /** A missing end marker that may only be late. */
  readonly revocable?: boolean;
}

/** How many events wait at most. */
const MAX_HELD = 2000;
/** Interleaving harms nearly every image of several lines, so this many whole ones in a row show that there is none. */
const CALM = 3;

/**
 * Keeps the lines of boards without labels from being counted as one board's. An end that is missing looks just like a
 * second board that has begun, and only later lines tell. So from such an overlap on, events wait.
 *
 *     Emitting 40 bytes for a.gcda
 *     00000000: 61 64 63 67 ...
 *     Emitting 64 bytes for b.gcda   an overlap: the rest of a.gcda is lost, or this is another board
 *     00000000: 61 64 63 67 ...
 *     00000000: 61 64 63 67 ...      a stray line: it is another board
 *
 * | While      | On                                | Then                                                    |
 * | ---------- | --------------------------------- | ------------------------------------------------------- |
 * | in order   | an overlap                        | overlapped; contested, if the channel is shared         |
 * | overlapped | a stray line                      | contested; shared for good, unless the board is `alone` |
 * | overlapped | a few whole images, or a new dump | in order; the waiting events pass                       |
 * | contested  | a few whole images                | in order; waiting images of several lines are left out  |
 */
export class Interleaving {
  /** Several boards have been seen to print here. */
  shared = false;
  private held: Held[] | undefined;
  private overlapped = false;
  private contested = false;
  /** How the open dump began: with the marker that each board prints, and inside another dump. */
  private announced = false;
  private reopened = false;
  private ended = false;
  private calm = 0;
  /** The paths of the latest images of several lines, and those among them that came twice. */
  private recent: string[] = [];
  private readonly doubled = new Set<string>();
  private readonly repetitions = new Repetitions();

  constructor(private readonly emit: (event: CoverageEvent) => void) {}

  /** No second board can be printing, or it would have announced its dump too. */
  private get alone(): boolean {
    return this.announced && !this.reopened && !this.shared;
  }

  note(kind: Disorder['kind'], origin: Origin): void {
    this.reopened ||= kind === 'reopened';
    if (kind === 'overlap' || kind === 'reopened') return this.overlap();
    this.stray(origin);
    const at = kind === 'resumed' ? (this.held?.findIndex(({ revocable }) => revocable) ?? -1) : -1;
    if (at >= 0) this.held?.splice(at, 1);
  }

  private overlap(): void {
    this.held ??= [];
    this.overlapped = true;
    this.contested ||= this.shared;
    this.ended = false;
    this.calm = 0;
  }

  private stray(origin: Origin): void {
    if (!this.overlapped) return;
    this.contested = true;
    this.calm = 0;
    if (this.shared || this.alone) return;
    this.emit({ type: 'mark', kind: 'shared', origin });
    this.shared = true;
  }

  /** An image of several lines has ended, whole or not. Boards with one firmware print the same names close together. */
  noteImage(path: string, whole: boolean, origin: Origin): void {
    if (!whole && this.shared) this.overlap();
    if (!this.overlapped) return;
    if (path === '' || (this.recent.includes(path) && this.doubled.add(path).size >= 2)) this.stray(origin);
    this.recent = [...this.recent.slice(1 - CALM), path];
    this.calm = whole ? this.calm + 1 : 0;
    if (this.calm > CALM && !this.held?.some(({ revocable }) => revocable)) this.release();
  }

  pass(event: Diagnostic, revocable = false): void {
    this.hold({ event, revocable });
  }

  passMark(event: Mark, announced = false): void {
    const { kind } = event;
    if (kind !== 'end' && kind !== 'reset' && this.ended && !this.contested) this.release();
    this.ended = kind === 'end' || (this.ended && kind === 'reset');
    if (kind !== 'reset') this.announced = announced;
    if (kind === 'end') [this.recent, this.reopened] = [[], false];
    this.repetitions.mark(kind, this.overlapped);
    this.hold({ event });
  }

  passDump(dump: Dump, text: DumpText): void {
    const { origin, path } = dump;
    const repetition = this.repetitions.judge(dump, text.lastLine, text.mayRepeat && !this.announced);
    if (repetition === 'retake') {
      if (!this.shared) this.dropDamaged(path);
    } else if (repetition === 'same' || repetition === 'different') {
      const inDoubt = this.overlapped && !this.alone;
      if (this.shared) this.overlap();
      else if (inDoubt && text.unmixed) this.stray(origin);
      else if (repetition === 'same') {
        this.repetitions.discount(path);
        return this.pass(diagnose('repaired', origin, `${path} comes twice in one dump; counted once`, path));
      } else if (!inDoubt) {
        const message = `${path} comes again with other counts, so the markers between two dumps are lost; objects may be missing`;
        this.pass(diagnose('missing-end', origin, message));
        this.repetitions.restartWith(dump);
      }
    }
    const twin = repetition === 'twin';
    if (twin || dump.damaged) this.held ??= [];
    if (this.held) this.hold({ event: dump, mixable: !text.unmixed && this.overlapped, twin });
    else this.emit(dump);
  }

  /** Its loss stays, as the repeated text may hide a cut. */
  private dropDamaged(path: string): void {
    const at = this.held?.findLastIndex(({ event }) => event.type === 'dump' && event.path === path) ?? -1;
    if (at < 0) return;
    this.held?.splice(at, 1);
    this.repetitions.discount(path);
  }

  /** Decides on the waiting events by what is known so far. */
  release(): void {
    const held = this.held ?? [];
    this.held = undefined;
    const usual = held.some(({ twin }) => twin) ? this.repetitions.usualCount() : Infinity;
    for (const { event, mixable, twin } of held) {
      if (event.type !== 'dump') this.emit(event);
      else if (mixable && this.contested) {
        const message = `${event.path || 'a dump'} is interleaved with another board's lines, so its bytes may be mixed; left out`;
        this.emit(diagnose('ambiguous', event.origin, message, event.path));
      } else if (twin && !this.shared && this.repetitions.countOf(event.path) > usual) {
        // Boards that run in step print every object twice. Repeated lines double only a few.
        this.repetitions.discount(event.path);
        this.emit(
          diagnose('repaired', event.origin, `${event.path} comes twice within a few lines; counted once`, event.path),
        );
      } else this.emit(event);
    }
    this.overlapped = this.contested = this.ended = false;
    this.recent = [];
    this.doubled.clear();
  }

  private hold(item: Held): void {
    if (!this.held) this.emit(item.event);
    else if (this.held.push(item) >= MAX_HELD) {
      const { contested } = this;
      this.release();
      if (contested) this.overlap();
    }
  }
}
