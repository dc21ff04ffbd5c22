import { plural } from '../../../events/diagnose.js';
import { type Emit, loss, mark, start } from '../found.js';
import { emitFindings } from './findings.js';
import { GatheredDump } from './gathered-dump.js';
import { endsDump, type PackedLine } from './line.js';
import { LINES_IN_A_REPEAT } from './recent-lines.js';

/** How many dumps are remembered. It is also how many boards without labels may print at once. */
const MAX_DUMPS = 16;

/**
 * Sorts whole lines into dumps by their tags, and finishes the dumps in the order in which they began.
 *
 * | A line that                           | Is                                                                       |
 * | ------------------------------------- | ------------------------------------------------------------------------ |
 * | has a new tag                         | the start of a dump. Earlier dumps that are whole are finished           |
 * | its tag's dump lacks                  | added. The last line finishes the dump, and all that began before it,    |
 * |                                       | unless the dump has so few lines that they may be a repeated packet      |
 * | came just before                      | a repeat, and is dropped                                                 |
 * | came long before, in a dump with gaps | an echo: the dump is counted once, and the doubt is reported             |
 * | came long before, in a whole dump     | the start of the same dump again, which is counted if it is a new boot's |
 */
export class Gatherer {
  /** By tag, in the order in which they began. */
  private readonly dumps = new Map<number, GatheredDump>();
  private latest: GatheredDump | undefined;
  private lastNumber = 0;
  /** The lines of two dumps have alternated, so several boards print here. */
  private shared = false;

  constructor(private readonly emit: Emit) {}

  /** @returns Whether the line began a dump. */
  add(line: PackedLine, lineInLog: number): boolean {
    const known = this.dumps.get(line.tag);
    const dump = known?.expects(line) ? known : this.begin(line.tag, lineInLog);
    dump.add(line);
    if (!dump.finished) {
      if (dump !== this.latest && ++dump.lateLines > LINES_IN_A_REPEAT) this.shared = true;
      // A repeated packet can bring the last lines of a dump again, in the middle of the next.
      if (endsDump(line) && dump.size > LINES_IN_A_REPEAT) this.finishUpTo(dump);
    }
    return dump !== known;
  }

  /** Notes a line that has only just come before. */
  addRepeat(line: PackedLine): void {
    const dump = this.dumps.get(line.tag);
    if (!dump) return;
    dump.behindBoot = false;
    dump.startedTwice ||= line.number === 0;
    if (++dump.repeats !== dump.size || !dump.finished) return;
    const message = 'each line of the packed dump comes twice, as from two boards that run in step; counted once';
    this.emit(loss('ambiguous', dump.start.line, message));
  }

  finishWhole(): void {
    for (const dump of this.open()) if (dump.unpacked.state === 'whole') this.finishUpTo(dump);
  }

  finishAll(): void {
    for (const dump of this.open()) this.finish(dump);
  }

  /** A dump that has only just begun stays open: the boot marker may be in a repeated packet, with its first lines. */
  boot(): void {
    for (const [tag, dump] of this.dumps) {
      dump.behindBoot = !dump.finished && dump.size <= LINES_IN_A_REPEAT;
      if (dump.behindBoot) continue;
      if (!dump.finished) this.finish(dump);
      this.dumps.delete(tag);
    }
  }

  private open(): GatheredDump[] {
    return [...this.dumps.values()].filter(({ finished }) => !finished);
  }

  private begin(tag: number, lineInLog: number): GatheredDump {
    this.finishWhole();
    const earlier = this.dumps.get(tag);
    if (earlier) this.forget(tag);
    else if (this.dumps.size === MAX_DUMPS) this.forget(this.dumps.keys().next().value!);
    this.latest = new GatheredDump({ ...start(lineInLog), kept: true }, earlier);
    this.dumps.set(tag, this.latest);
    this.emit(this.latest.start);
    return this.latest;
  }

  private forget(tag: number): void {
    const dump = this.dumps.get(tag)!;
    if (!dump.finished) this.finishUpTo(dump);
    this.dumps.delete(tag);
  }

  /** A dump that began before and is still open was cut off, unless it is another board's. */
  private finishUpTo(last: GatheredDump): void {
    for (const dump of this.open()) {
      if (dump === last) return this.finish(dump);
      if (dump.lateLines <= LINES_IN_A_REPEAT) this.finish(dump);
    }
  }

  private finish(dump: GatheredDump): void {
    const { line } = dump.start;
    const shared = dump.sharedLines();
    const isOwnDump = shared === undefined || this.isOfNewBoot(dump, shared);
    if (isOwnDump) this.deliver(dump);
    const doubtful = dump.echoes + (isOwnDump ? 0 : shared);
    if (doubtful > 0) {
      const causes = 'the link may have repeated them, or the board restarted and counted the same';
      const message = `${plural(doubtful, 'line')} of a packed dump came again: ${causes}; counted once`;
      const remedy =
        'Check that neither the link nor the log system repeats text, and that no board restarts in a dump.';
      this.emit({ ...loss('ambiguous', line, message), remedy });
    }
    dump.finish();
  }

  /** Whether a dump with the lines of an earlier one is of a boot that counted the same. That boot has a dump 1 too. */
  private isOfNewBoot({ unpacked: { state, dumpNumber = 1 } }: GatheredDump, sharedLines: number): boolean {
    return sharedLines > LINES_IN_A_REPEAT && state === 'whole' && (dumpNumber === 1 || dumpNumber > this.lastNumber);
  }

  private deliver(dump: GatheredDump): void {
    const { line } = dump.start;
    const stated = dump.unpacked.dumpNumber;
    // A dump whose number is lost has still taken one.
    const number = stated ?? this.lastNumber + 1;
    if (dump.behindBoot)
      return this.emit(loss('missing-end', line, 'the board restarted in the first lines of a packed dump; left out'));
    if (this.shared && number > 1) {
      const message = `dump ${number} of a boot is among the lines of several boards, so its boot is unknown; left out`;
      return this.emit(loss('ambiguous', line, message));
    }
    if (stated !== undefined && stated <= Math.max(1, this.lastNumber)) this.emit(mark('boot', line));
    this.lastNumber = number;
    this.emit(mark('begin', line, { number: stated }));
    emitFindings(dump, this.emit);
    this.emit(mark('end', line));
  }
}
