import { passAbort } from './pass-abort.js';
import type { Source, WholeFile } from './source.js';

/** A live input has fallen silent. Forms without an end marker are finished then, if they are whole. */
export const PAUSE = Symbol('pause');

export type Arrival = Buffer | WholeFile | typeof PAUSE;

const PAUSE_MS = 1000;

/** Waits for one promise after another, each for a limited time. A new timer for each chunk would slow a long log down. */
class Patience {
  private timer: NodeJS.Timeout | undefined;
  private giveUp: (nothing?: undefined) => void = () => {};

  constructor(private readonly milliseconds: number) {}

  waitFor<T>(promise: Promise<T>): Promise<T | undefined> {
    // Data that arrived while the process was busy is read before setImmediate runs, so that is no silence.
    this.timer = this.timer?.refresh() ?? setTimeout(() => setImmediate(this.giveUp), this.milliseconds);
    return new Promise((resolve, reject) => promise.then((this.giveUp = resolve), reject));
  }

  end(): void {
    clearTimeout(this.timer);
  }
}

/** Reads a source. If it is live, this tells of its pauses, and ends it after `idleSeconds` of silence. */
export async function* paced(source: Source, stop: AbortSignal, idleSeconds?: number): AsyncGenerator<Arrival> {
  const own = new AbortController();
  const release = passAbort(stop, own);
  const idleMs = (idleSeconds ?? Infinity) * 1000;
  const [untilPause, untilIdle] = [
    new Patience(Math.min(PAUSE_MS, idleMs)),
    new Patience(Math.max(0, idleMs - PAUSE_MS)),
  ];
  const chunks = source.open(own.signal)[Symbol.asyncIterator]();
  try {
    for (;;) {
      const next = chunks.next();
      let result = await (source.live ? untilPause.waitFor(next) : next);
      if (!result) {
        yield PAUSE;
        if (idleMs !== Infinity && !(await untilIdle.waitFor(next))) own.abort();
        result = await next;
      }
      if (result.done) return;
      if (Buffer.isBuffer(result.value)) await source.see?.(result.value);
      yield result.value;
    }
  } finally {
    untilPause.end();
    untilIdle.end();
    release();
    own.abort();
    await chunks.return?.();
  }
}
