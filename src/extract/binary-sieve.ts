import { diagnose } from '../events/diagnose.js';
import type { CoverageEvent } from '../events/events.js';
import { bytesDigest, textDigest } from '../gcov/digests.js';
import type { PAUSE } from '../sources/pacing.js';
import { binaryStarts, END_MARKER, NAME_REACH, readBinaryImage } from './repair/binary-images.js';
import { eventsOf, madeUpName, unmangle } from './image-events.js';

/** Text, a pause, or events that were read from the input's binary parts and keep their place in it. */
export type TextItem = Buffer | typeof PAUSE | CoverageEvent[];

/** The bytes that must follow a magic before it is known to start an image. */
const SIGNATURE = 24;
const EMPTY: Buffer = Buffer.alloc(0);

/** Takes binary images out of an input, wherever they stand, and lets the rest pass as text. */
export class BinarySieve {
  /** The latest bytes that were passed on as text. They may be the name of an image that follows. */
  private history = EMPTY;
  private pending: Buffer[] = [];
  private pendingBytes = 0;
  /** An unfinished image is looked at again once it has doubled, so that the work stays linear. */
  private retryAt = 0;
  private digest = '';
  private awaitsEndMarker = false;

  constructor(private readonly input: string) {}

  push(chunk: Buffer): TextItem[] {
    this.pending.push(chunk);
    this.pendingBytes += chunk.length;
    return this.pendingBytes >= this.retryAt ? this.sift(true) : [];
  }

  pause(): TextItem[] {
    return this.pendingBytes > 0 ? this.sift(true, true) : [];
  }

  end(): TextItem[] {
    const items = this.sift(false);
    const message = 'the data ends before "Gcov End"; objects may be missing';
    return this.awaitsEndMarker ? [...items, [diagnose('missing-end', { input: this.input }, message)]] : items;
  }

  private sift(more: boolean, paused = false): TextItem[] {
    const textEnd = (bytes: Buffer): number => bytes.length - (more && !paused ? undecided(bytes) : 0);
    const fresh = this.pending.length === 1 ? this.pending[0]! : Buffer.concat(this.pending);
    // An image has NULs near its start, so text goes by unsearched but for a magic at its very end.
    if (!fresh.includes(0)) return this.passText(fresh, 0, textEnd(fresh));
    const bytes = Buffer.concat([this.history, fresh]);
    let at = this.history.length;
    const starts = binaryStarts(bytes).filter((start) => start >= at && (!more || start + SIGNATURE <= bytes.length));
    const items: TextItem[] = [];
    for (const [index, start] of starts.entries()) {
      if (start < at) continue;
      const found = readBinaryImage(bytes, start, starts[index + 1], more);
      if (!found) {
        items.push(...this.passText(bytes, at, start));
        this.retryAt = 2 * this.pendingBytes;
        return items;
      }
      const ended = bytes.subarray(found.end, found.end + END_MARKER.length).equals(END_MARKER);
      const origin = { input: this.input, dialect: found.form.dialect };
      const path = found.path === undefined ? madeUpName(this.input) : unmangle(found.path);
      const events: CoverageEvent[] = eventsOf(found, {
        path,
        nameless: found.path === undefined || undefined,
        origin,
        digest: this.digest,
      });
      if (ended) events.push({ type: 'mark', kind: 'end', origin });
      items.push(bytes.subarray(at, start), Buffer.from('\n'), events);
      this.digest = textDigest(this.digest + bytesDigest(bytes.subarray(start, found.end)));
      this.awaitsEndMarker = found.form.endMarker && !ended;
      at = found.end + (ended ? END_MARKER.length : 0);
      this.history = EMPTY;
    }
    return [...items, ...this.passText(bytes, at, Math.max(at, textEnd(bytes)))];
  }

  /** Passes `from` to `to` on as text, and keeps the rest. */
  private passText(bytes: Buffer, from: number, to: number): TextItem[] {
    const text = bytes.subarray(from, to);
    this.history = (text.length >= NAME_REACH ? text : Buffer.concat([this.history, text])).subarray(-NAME_REACH);
    this.pending = to < bytes.length ? [bytes.subarray(to)] : [];
    this.pendingBytes = bytes.length - to;
    this.retryAt = 0;
    return text.length > 0 ? [text] : [];
  }
}

/** How many bytes at the end may be the start of an image. */
function undecided(bytes: Buffer): number {
  const tail = bytes.toString('latin1', Math.max(0, bytes.length - SIGNATURE));
  const at = tail.search(/adcg|gcda(?:[3-9A-Z]|$)|(?:adc|ad|a|gcd|gc|g)$/);
  return at < 0 ? 0 : tail.length - at;
}
