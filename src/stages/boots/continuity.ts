import { diagnose } from '../../events/diagnose.js';
import type { Diagnostic, Mark, Origin } from '../../events/events.js';

export type Repeats = 'auto' | 'sum' | 'cumulative';

/**
 * Why a dump is taken to continue the one before it.
 * - `stated`: its number says so.
 * - `marked`: the board announces its boots, and has announced none since.
 * - `assumed`: the capture began inside a boot, so it may have missed the announcement.
 * - `none`: it is not; its counts are added.
 */
export type Basis = 'stated' | 'marked' | 'assumed' | 'none';

/** What a mark shows. */
interface MarkMeaning {
  /** The counters were zero since the last dump. */
  readonly newBoot: boolean;
  readonly doubt?: Diagnostic;
}

/**
 * Reads from a channel's marks where its boots begin.
 *
 *     ...AAAAAA==      a dump without its start: the next one is `assumed` to continue it
 *     gcov-dump: 2     `stated`, also at the start of the next input
 *     gcov-dump: 1     a new boot
 *     gcov-info:       no number, but this board marks its boots: `marked`, with a warning
 */
export class Continuity {
  private marked = false;
  private shared = false;
  private late = false;
  /** What the opening marker of the current dump says. */
  private claim: Basis | undefined;
  /** The number of the boot's latest dump, stated or counted. */
  private number = 0;
  private numbered = false;
  /** A dump has begun and not ended. */
  open = false;
  /** Nothing has shown yet whether this input goes on where the one before it stopped. */
  private atInputStart = false;

  constructor(private readonly repeats: Repeats) {}

  get basis(): Basis {
    if (this.repeats === 'sum' || (this.shared && this.repeats === 'auto')) return 'none';
    if (this.claim) return this.claim;
    if (this.marked || this.repeats === 'cumulative') return 'marked';
    return this.late ? 'assumed' : 'none';
  }

  /** Dumps are added only because nothing says anything of boots. */
  get isBlind(): boolean {
    return this.repeats === 'auto' && !this.marked && this.basis === 'none';
  }

  nextInput(): void {
    this.marked = this.shared = this.late = false;
    this.claim = undefined;
    this.atInputStart = true;
  }

  mark(mark: Mark): MarkMeaning {
    const { kind, number, continues } = mark;
    this.claim = undefined;
    this.open = kind === 'begin';
    this.shared ||= kind === 'shared';
    if (kind === 'end' || kind === 'shared') return { newBoot: false };
    const { atInputStart } = this;
    this.atInputStart = false;
    if (kind !== 'begin') {
      this.marked ||= kind === 'boot';
      this.number = 0;
      return { newBoot: atInputStart || kind === 'reset' || this.repeats !== 'cumulative' };
    }
    if (number !== undefined) return this.takeNumber(number, mark, atInputStart);
    if (continues) this.claim = 'marked';
    const newBoot = atInputStart || this.basis === 'none';
    const lostItsNumber = this.numbered && !newBoot && this.number > 0;
    this.numbered = false;
    this.number = newBoot ? 1 : this.number + 1;
    const message = 'this dump lacks its number, so it is taken to continue the one before unless a counter went down';
    return { newBoot, doubt: lostItsNumber ? diagnose('boot-assumed', mark.origin, message) : undefined };
  }

  /** An image has come. Says whether it begins a boot by being the first of its input. */
  image(): boolean {
    if (!this.atInputStart) {
      this.number ||= 1;
      return false;
    }
    this.atInputStart = false;
    // One input stops inside a dump and the next starts inside one, as where a log was rotated.
    this.late ||= this.open;
    if (!this.open) this.number = 1;
    return !this.open;
  }

  /** The input's first dump lacks its start. */
  startedLate(): void {
    this.late = true;
  }

  /** A counter went down, so this board does restart without a word. */
  restartedUnseen(): void {
    this.late = false;
  }

  private takeNumber(number: number, { origin }: Mark, atInputStart: boolean): MarkMeaning {
    const before = this.number;
    const sawStart = this.marked;
    this.marked = this.numbered = true;
    this.number = number;
    if (number === 1) return { newBoot: atInputStart || this.repeats !== 'cumulative' };
    if (this.basis === 'none') return { newBoot: true };
    const follows = number > before && before > 0;
    if (follows) this.claim = 'stated';
    if (number === before + 1 && (sawStart || follows)) return { newBoot: false };
    if (number > before && sawStart) return { newBoot: false, doubt: missingDumps(before + 1, number, origin) };
    if (sawStart) {
      const message = `dump ${number} comes after dump ${before}; it is taken to continue it unless a counter went down`;
      return { newBoot: false, doubt: diagnose('boot-assumed', origin, message) };
    }
    return { newBoot: atInputStart && !follows, doubt: earlierDumps(origin) };
  }
}

function missingDumps(first: number, next: number, origin: Origin): Diagnostic {
  const missing =
    next === first + 1 ? `dump ${first} of this boot is` : `dumps ${first} to ${next - 1} of this boot are`;
  return diagnose('dump-missing', origin, `${missing} not in the log, but dump ${next} holds those counts too`);
}

/** Another board whose capture began late looks just the same. */
export function bootContinued(origin: Origin): Diagnostic {
  return diagnose('boot-continued', origin, 'by its number, this dump continues the boot of the input before');
}

export function earlierDumps(origin: Origin): Diagnostic {
  const message =
    'this dump continues a boot whose earlier dumps are not in this call; if they were counted before, they now count twice';
  return diagnose('earlier-dumps', origin, message);
}
