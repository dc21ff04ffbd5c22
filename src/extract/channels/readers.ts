import { entry } from '../../gcov/entry.js';
import type { Line } from '../console/line.js';
import type { Dialect, Interruption, Reader } from '../dialects/dialect.js';
import type { LinePatterns } from '../line-patterns.js';

/** The readers of one channel, one for each form that it has shown, and the rules for which of them gets a line. */
export class Readers {
  /** The reader that took the latest mark, and its dialect. */
  active: Reader | undefined;
  activeDialect: Dialect | undefined;
  private readonly all = new Map<Dialect, Reader>();

  constructor(
    private readonly patterns: LinePatterns,
    private readonly makeReader: (dialect: Dialect) => Reader,
  ) {}

  /** @returns Whether any reader had a use for the line. */
  take(line: Line): boolean {
    const { active, activeDialect } = this;
    const cued = this.patterns.cues(line.text).map(({ dialect }) => dialect);
    // A reader in the middle of a dump has the first word.
    const first = active?.busy && (active.inDump || !cued[0] || cued[0] === activeDialect);
    if (first && active.takeMark(line)) return true;
    if (cued.some((dialect) => !(first && dialect === activeDialect) && this.offer(line, dialect))) return true;
    if (!active?.busy) return false;
    active.takeOther(line);
    return true;
  }

  interrupt(reason: Interruption, line: number): void {
    for (const reader of this.all.values()) reader.interrupt(reason, line);
  }

  /** Offers a line to a dialect, which displaces the active one if it takes it. */
  private offer(line: Line, dialect: Dialect): boolean {
    const reader = entry(this.all, dialect, () => this.makeReader(dialect));
    const rival = this.active !== reader && this.active?.busy ? this.active : undefined;
    if (rival?.inDump && dialect.yields) {
      // It may end the other form's dump only if that is whole.
      rival.interrupt('pause', line.number);
      if (rival.inDump) return false;
    }
    // After a sure mark, the events of the form before come first.
    if (rival && !rival.inDump && !dialect.yields && !dialect.mention?.test(line.text))
      rival.interrupt('other', line.number);
    if (!reader.takeMark(line)) return false;
    if (rival?.busy && !reader.busy) return true;
    rival?.interrupt('other', line.number);
    this.active = reader;
    this.activeDialect = dialect;
    return true;
  }
}
