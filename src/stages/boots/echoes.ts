import { diagnose } from '../../events/diagnose.js';
import { contentOf } from '../../events/dump-id.js';
import type { Diagnostic, Dump, Origin } from '../../events/events.js';
import { RunningDigest } from '../../gcov/digests.js';
import { entry } from '../../gcov/entry.js';

/** All the dumps between two boot markers. */
interface BootDumps {
  readonly digest: RunningDigest;
  readonly start: Origin;
  lastLine: number;
}

/** An echo is looked for among this many earlier runs. */
const MAX_RUNS = 1000;

/**
 * Notices a run that comes again in one input with the very same images, as when a test runner prints captured output
 * once more, perhaps under another label. A test that always does the same looks no different, so both runs count.
 */
export class Echoes {
  /** By channel. */
  private readonly open = new Map<string | undefined, BootDumps>();
  private readonly ended = new Map<string, BootDumps>();
  private said = false;

  see({ id, origin }: Dump): void {
    if (this.said) return;
    const run = entry(this.open, origin.channel, () => ({ digest: new RunningDigest(), start: origin, lastLine: 0 }));
    run.digest.add(contentOf(id));
    run.lastLine = origin.line ?? 0;
  }

  endRun(channel: string | undefined): Diagnostic[] {
    const run = this.open.get(channel);
    this.open.delete(channel);
    if (!run || this.said) return [];
    const { letters } = run.digest;
    const twin = this.ended.get(letters);
    if (this.ended.set(letters, run).size > MAX_RUNS) this.ended.delete(this.ended.keys().next().value!);
    if (!twin) return [];
    const [first, second] = run.lastLine < twin.lastLine ? [run, twin] : [twin, run];
    // Runs that overlap are those of two boards.
    if (first.lastLine >= (second.start.line ?? 0)) return [];
    this.said = true;
    const message = `this run has the very same images as the one at line ${first.start.line}, and is added to it`;
    return [diagnose('run-repeated', second.start, message)];
  }
}
