import { fstatSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { NO_REMEDY } from '../events/codes.js';
import { placeText, plural, printable } from '../events/diagnose.js';
import { errorCode } from '../events/error.js';
import type { Diagnostic } from '../events/events.js';
import type { Counts } from '../outputs/sink.js';
import type { BoardStatus } from '../pipeline/reading/rack.js';
import { boardLines, describeProgress } from './status-lines.js';

/** How many diagnostics of each severity are printed. JSON has them all. */
const MAX_SHOWN = { loss: 25, warning: 10, notice: 10 };
const COLOURS = { loss: 31, error: 31, warning: 33, notice: 36 };
const MAX_MESSAGE = 600;
const PROGRESS_MS = 500;
const REDRAW_MS = 100;

/** A board's failure is told when it happens, and not again when the call ends with it. */
const toldFailures = new WeakSet<Error>();

/** Asks the cheap question first, as the tty module is slow to load. */
export function isTerminal(fd: number): boolean {
  try {
    return fstatSync(fd).isCharacterDevice() && isatty(fd);
  } catch {
    // Windows cannot describe every kind of handle.
    return false;
  }
}

/** Standard error: diagnostics, progress and the summary. */
export class Terminal {
  readonly colour: boolean;
  /** The size of all inputs, if it is known. */
  totalBytes: number | undefined;
  private readonly interactive = isTerminal(2) && process.env.TERM !== 'dumb';
  private readonly seen = { loss: 0, warning: 0, notice: 0 };
  /** How many lines at the bottom are to be replaced by whatever is written next. */
  private passingLines = 0;
  private rack: readonly BoardStatus[] | undefined;
  private redraw: NodeJS.Timeout | undefined;
  private progressDue = Date.now() + PROGRESS_MS;

  constructor(private readonly quiet = false) {
    this.colour = this.interactive && !process.env.NO_COLOR;
  }

  /** Prints a line as it is. */
  print(line: string): void {
    this.write(`${line}\n`);
    if (this.rack) this.boards(this.rack);
  }

  /** Prints a line that may hold text from a log. */
  say(text: string): void {
    this.print(`covpipe: ${printable(text)}`);
  }

  error(message: string): void {
    this.print(`covpipe: ${this.paint('error')}: ${printable(message)}`);
  }

  failure(error: Error): void {
    if (!toldFailures.has(error)) this.error(error.message);
    toldFailures.add(error);
  }

  diagnostic({ severity, code, origin, message, remedy }: Diagnostic): void {
    if ((this.quiet && severity === 'notice') || ++this.seen[severity] > MAX_SHOWN[severity]) return;
    const place = printable(placeText(origin));
    const short =
      message.length > MAX_MESSAGE
        ? `${message.slice(0, MAX_MESSAGE / 2)}...${message.slice(-MAX_MESSAGE / 2)}`
        : message;
    const channel = origin.channel && origin.channel !== origin.input ? ` (channel ${origin.channel})` : '';
    const advice = remedy === NO_REMEDY ? '' : ` ${remedy}`;
    this.print(
      `${place}: ${this.paint(severity)} [${code}]: ${printable(`${short.replace(/\.$/, '')}${channel}.${advice}`)}`,
    );
  }

  /** Leaves the boards' last status standing, and says how many diagnostics were not printed. */
  endDiagnostics(): void {
    clearTimeout(this.redraw);
    const lines = this.rackLines();
    this.rack = undefined;
    for (const line of lines) this.print(line);
    const hidden = (['loss', 'warning', 'notice'] as const).flatMap((severity) => {
      const count = this.seen[severity] - MAX_SHOWN[severity];
      return count > 0 ? plural(count, `more ${severity}`, severity === 'loss' ? 'more losses' : undefined) : [];
    });
    if (hidden.length > 0) this.say(`${hidden.join(' and ')} not shown; --json FILE lists them all`);
    else this.write('');
  }

  progress(bytes: number, counts: Counts): void {
    if (!this.interactive || this.quiet || this.rack || Date.now() < this.progressDue) return;
    this.progressDue = Date.now() + REDRAW_MS;
    // An archive holds more than its size says.
    const share =
      this.totalBytes && bytes <= this.totalBytes ? ` (${Math.floor((100 * bytes) / this.totalBytes)}%)` : '';
    this.showPassing([`read ${describeProgress(bytes, counts, share)}`]);
  }

  /** Shows a status line for each board, in place of the progress. */
  boards(boards: readonly BoardStatus[]): void {
    if (!this.interactive || this.quiet) return;
    this.rack = boards;
    this.redraw ??= setTimeout(() => {
      this.redraw = undefined;
      this.showPassing(this.rackLines());
    }, REDRAW_MS);
  }

  private rackLines(): string[] {
    return this.rack ? boardLines(this.rack, process.stderr.columns || 80, process.stderr.rows || 24) : [];
  }

  private showPassing(lines: readonly string[]): void {
    this.write(lines.join('\n'));
    this.passingLines = lines.length;
  }

  private paint(word: keyof typeof COLOURS): string {
    return this.colour ? `\x1b[1;${COLOURS[word]}m${word}\x1b[0m` : word;
  }

  // Synchronous, so that nothing is lost at the exit, and without process.stderr, which is slow to set up.
  private write(text: string): void {
    const erase = Array(this.passingLines).fill('\r\x1b[K').join('\x1b[A');
    let bytes = Buffer.from(erase + text);
    this.passingLines = 0;
    while (bytes.length > 0) {
      try {
        bytes = bytes.subarray(writeSync(2, bytes));
      } catch (error) {
        // A closed standard error must not keep the data from being written.
        if (errorCode(error) !== 'EAGAIN') return;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
      }
    }
  }
}
