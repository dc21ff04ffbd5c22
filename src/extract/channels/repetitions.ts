import { contentOf } from '../../events/dump-id.js';
import type { Dump, Mark } from '../../events/events.js';
import { PathMap } from '../../events/path-map.js';

/** An object's latest dump. The dump itself is not kept, so that its counters can be freed. */
interface Latest {
  count: number;
  frame: number;
  /** Its place in the channel's order of dumps. */
  position: number;
  id: string;
  stamp: number;
  damaged: boolean;
  test: string | undefined;
}

/** How many objects a block of repeated lines is taken to hold at most. */
const MAX_REPEATED = 4;
/** How many other lines may stand between the dumps of such a block. */
const MAX_BETWEEN = 2;

/** Notices an object that comes again on a channel sooner than a new dump would bring it. */
export class Repetitions {
  private readonly objects = new PathMap<Latest>();
  /** Rises at each marker; odd between an opening marker and its end. */
  private frame = 0;
  private position = 0;
  /** The position from which dumps have followed each other with no other text between. */
  private streakStart = 0;
  private lastLine = 0;

  mark(kind: Mark['kind'], overlapped: boolean): void {
    const inside = kind === 'begin' || (kind === 'reset' && this.frame % 2 === 1);
    this.frame += this.frame % 2 === Number(inside) ? 2 : 1;
    // A marker may be among the repeated lines itself.
    if (kind !== 'end' && !(kind === 'begin' && overlapped)) this.streakStart = this.position;
  }

  /**
   * @returns For an object that comes twice between a dump's markers, whether its counts are the `same` or `different`.
   * Without markers, `twin` if the very same dump came just before. In both cases `retake` if it is whole now, and was
   * damaged before: repeated text that starts inside an object damages that, and then brings it again.
   */
  judge(
    { path, id, image, damaged = false, origin }: Dump,
    lastLine: number,
    mayRepeat: boolean,
  ): 'same' | 'different' | 'twin' | 'retake' | undefined {
    if ((origin.line ?? 0) > this.lastLine + 1 + MAX_BETWEEN) this.streakStart = this.position;
    this.lastLine = lastLine;
    const { frame } = this;
    const position = this.position++;
    const seen = this.objects.get(path);
    const { stamp } = image;
    if (!seen) {
      if (path !== '') this.objects.set(path, { count: 1, frame, position, id, stamp, damaged, test: origin.test });
      return undefined;
    }
    const framed = !mayRepeat && frame % 2 === 1 && seen.frame === frame && seen.stamp === stamp;
    const close = seen.position >= Math.max(this.streakStart, position - MAX_REPEATED) && seen.test === origin.test;
    const equal = (framed || close) && contentOf(seen.id) === contentOf(id);
    const isRetake = (framed || close) && seen.damaged && !damaged;
    seen.count++;
    seen.frame = frame;
    seen.position = position;
    seen.id = id;
    seen.stamp = stamp;
    seen.damaged = damaged;
    seen.test = origin.test;
    if (isRetake) return 'retake';
    if (framed) return equal || damaged ? 'same' : 'different';
    return equal ? 'twin' : undefined;
  }

  /** The dump is the first of another whose opening marker is lost. */
  restartWith({ path }: Dump): void {
    this.frame += 2;
    this.objects.get(path)!.frame = this.frame;
  }

  countOf(path: string): number {
    return this.objects.get(path)?.count ?? 0;
  }

  discount(path: string): void {
    this.objects.get(path)!.count--;
  }

  /** How often most objects have come. With a single object, nothing is unusual. */
  usualCount(): number {
    const counts = this.objects.values.map(({ count }) => count).sort((a, b) => a - b);
    return counts.length > 1 ? counts[(counts.length - 1) >> 1]! : Infinity;
  }
}
