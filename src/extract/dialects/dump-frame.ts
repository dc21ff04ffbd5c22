import type { Line } from '../console/line.js';
import type { ChannelView, Interruption } from './dialect.js';
import { type Emit, loss, mark, REOPENED, RESUMED, STRAY } from './found.js';

/** The markers around a dump of all objects, as messages name them. */
export interface Markers {
  /** Absent if the form need not print one. */
  readonly begin?: string;
  readonly end: string;
  /** The opening marker is always printed twice. */
  readonly twice?: boolean;
}

/**
 * Keeps track of a dump's opening and closing markers, and names the loss when one is missing.
 *
 *     GCOV_COVERAGE_DUMP_START
 *     *a.gcda<6164...
 *     GCOV_COVERAGE_DUMP_START   the dump before lacks its end, unless ...
 *     GCOV_COVERAGE_DUMP_END
 *     *b.gcda<6164...            ... it goes on here: the other two markers were a second board's
 *
 * | While  | On                           | Then                                                          |
 * | ------ | ---------------------------- | ------------------------------------------------------------- |
 * | closed | an opening marker            | open; if other text is before it, only once an object follows |
 * | closed | an object, or an end marker  | a suspended dump goes on, or else the start is lost           |
 * | open   | an opening marker, or a boot | the dump is suspended: its end is lost, unless it goes on     |
 * | open   | an end marker                | closed                                                        |
 */
export class DumpFrame {
  /** The test that the opening marker named. */
  test: string | undefined;
  /** How many images the open dump has had. */
  objects = 0;
  /** Open beyond doubt. */
  certain = false;
  /** How many dumps were broken off by another's start, and may go on. */
  private suspended = 0;
  private opened = 0;
  private openings = 0;
  private unopened = false;
  /** An opening with other text before it, which counts only if an object follows. */
  private doubtful: { line: number; test?: string } | undefined;
  /** A boot has broken off the latest dump. */
  private rebooted = false;
  private failed = false;

  constructor(
    private readonly emit: Emit,
    private readonly channel: ChannelView,
    private readonly markers: Markers,
  ) {}

  get open(): boolean {
    return this.certain || this.doubtful !== undefined;
  }

  /** @param alone The marker stands alone on its line. A build script may well mention one. */
  begin(line: number, alone: boolean, test?: string, announced = true): void {
    this.doubtful = alone ? undefined : { line, test };
    if (!alone || (this.markers.twice && this.certain && this.objects === 0 && ++this.openings % 2 === 1)) return;
    if (this.certain) {
      this.emit(REOPENED);
      // With no object between them, two openings are a repeated line, or boards that start together.
      if (this.objects > 0) this.reportMissingEnd('another dump begins', this.opened, true);
      this.suspended++;
    } else if (!this.rebooted && !this.channel.shared) this.suspended = 0;
    // A tagged dump holds one test's counts, and only the objects that ran: the counters were zeroed before it. Nothing
    // zeroes them before an untagged one that follows.
    if (test) this.emit(mark('reset', line));
    this.emit(mark('begin', line, { announced, partial: Boolean(test), continues: !test && Boolean(this.test) }));
    this.start(line, false, test);
  }

  private start(line: number, unopened: boolean, test?: string): void {
    this.certain = true;
    this.objects = 0;
    this.opened = line;
    this.test = test;
    this.rebooted = false;
    this.unopened = unopened;
    this.failed = false;
  }

  /** An image begins. */
  object(line: number): void {
    if (this.doubtful) this.begin(this.doubtful.line, true, this.doubtful.test);
    if (!this.certain) {
      if (this.markers.begin === undefined) this.begin(line, true, undefined, false);
      else if (this.suspended === 0) this.start(line, true);
      else {
        // A dump goes on behind an end marker or a banner, so that was another board's.
        this.emit(RESUMED);
        this.suspended--;
        this.certain = true;
      }
    }
    this.objects++;
    this.rebooted = false;
  }

  /** The target said that it gave up, so an end marker may not come. */
  fail(): void {
    this.failed = true;
  }

  end(line: Line, alone: boolean): void {
    this.doubtful = undefined;
    if (!this.certain && this.suspended > 0) {
      this.suspended--;
      this.emit(RESUMED);
    } else if (!this.certain) {
      if (!alone || this.channel.previous?.text.trim() === line.text.trim()) return;
      this.emit(STRAY);
      const message = `"${this.markers.end}" ends a dump whose start is not in the log; its objects are missing`;
      this.emit(loss('missing-start', line.number, message));
    } else if (this.unopened) {
      const message = `the dump lacks "${this.markers.begin}"; objects before this line may be missing`;
      this.emit(loss('missing-start', this.opened, message));
    }
    this.certain = false;
    this.rebooted = false;
    this.emit(mark('end', line.number));
  }

  interrupt(reason: Interruption, line: number): void {
    if (reason === 'pause' || reason === 'other') return;
    this.doubtful = this.test = undefined;
    if (!this.certain) return;
    this.certain = false;
    this.rebooted = reason === 'boot';
    if (this.rebooted) {
      this.emit(REOPENED);
      this.reportMissingEnd('the board restarted', line, true);
      this.suspended++;
    } else this.reportMissingEnd('the input ends', line, false);
  }

  private reportMissingEnd(cause: string, line: number, unlessResumed: boolean): void {
    const message = `${cause} before "${this.markers.end}" of the dump from line ${this.opened}; objects may be missing`;
    if (!this.failed) this.emit({ ...loss('missing-end', line, message), unlessResumed });
  }
}
