import { isMakeUp, placeOf } from '../../events/dump-id.js';
import type { Dump, Origin } from '../../events/events.js';
import { PathMap } from '../../events/path-map.js';
import { cutOf } from './cut-images.js';
import type { CountedLog } from './ledger.js';

/** How many ends of earlier dumps are remembered of a log. */
const MAX_STOPS = 64;

/** What decides, besides a log itself, which of its dumps a call counts. */
export interface ReadingOptions {
  /** A filter chooses among the tests, so the same log may bring others next time. */
  readonly choosesTests: boolean;
  /** See {@link CountedLog.readWith}. */
  readonly readWith: string | undefined;
}

/**
 * What a folder must know of one log of this call. Logs are recognised as a whole, never dump by dump: two runs
 * often start with the very same text and the same counts for the first objects.
 */
export class TrackedLog {
  count = 0;
  readonly first: string;
  /** Its dumps were found by an earlier call, so this call's options for reading mean nothing to it. */
  readonly isNdjson: boolean;
  /** The ids of earlier logs' last dumps, and the places of their cut ones, that came up in this one, with their position. */
  readonly passed = new Map<string, number>();
  /** For an earlier log that is this one read another way: how many of our dumps lie in the text that it covered. */
  readonly reread = new Map<CountedLog, number>();
  /** The entry that an earlier write of this call made for it. */
  recorded: string | undefined;
  /** It counts as damaged also if it has no name, since that may follow when the log grows. */
  private latest: Pick<Dump, 'id' | 'origin' | 'damaged'>;
  private beforeLatest: Pick<Dump, 'id' | 'origin'> | undefined;
  private cut: CountedLog['cut'];
  /** The last dump that passed the stages, with which the call's NDJSON ends. */
  private lastKept = { id: '', position: 0 };
  private restarted = false;
  private readonly stops: string[] = [];
  /** Rises when an object comes again. */
  private round = 0;
  private readonly objects = new PathMap<{ round: number }>();
  private readonly tests = new Set<string>();

  /**
   * @param start The id of the first dump of its input, on any channel.
   * @param alwaysNew A board is at the other end, so even the same text is another run.
   */
  constructor(
    { id, origin, resolved = false }: Dump,
    readonly start: string,
    readonly alwaysNew: boolean,
  ) {
    this.first = id;
    this.isNdjson = resolved;
    this.latest = { id, origin };
  }

  get origin(): Origin {
    return this.latest.origin;
  }

  /** Every dump that is read, before any is filtered out. */
  noteRead({ id, origin, damaged, path }: Dump): void {
    const object = this.objects.get(path) ?? this.objects.set(path, { round: -1 });
    if (object.round === this.round && !isMakeUp(id)) {
      if (this.stops.push(this.latest.id) > MAX_STOPS) this.stops.shift();
      this.round++;
    }
    object.round = this.round;
    this.beforeLatest = this.count++ > 0 ? this.latest : undefined;
    this.latest = { id, origin, damaged: damaged || path === '' };
    this.cut = undefined;
    this.restarted = false;
  }

  /** What the stages made of one of its dumps, for `file`. */
  noteCounted({ id, image, origin, log }: Dump, file: string): void {
    this.tests.add(origin.test ?? '');
    if (log && !isMakeUp(id) && log.position > this.lastKept.position) this.lastKept = { id, position: log.position };
    if (log?.position !== this.count) return;
    this.restarted ||= isMakeUp(id);
    if (!this.latest.damaged || id !== this.latest.id) return;
    this.cut = cutOf(id, image, file, this.restarted);
  }

  entry({ choosesTests, readWith }: ReadingOptions): CountedLog {
    const { first, start, count: dumps, latest, cut } = this;
    const last = latest.damaged ? this.beforeLatest : latest;
    const { id: kept, position } = this.lastKept;
    const stops =
      position > 0 && position < dumps && !this.stops.includes(kept) ? [...this.stops, kept] : [...this.stops];
    return {
      first,
      dumps,
      last: last?.id,
      stops: stops.length > 0 ? stops : undefined,
      cut,
      tests: choosesTests ? [...this.tests].sort() : undefined,
      readWith,
      line: (last ?? latest).origin.line,
      start: start === first ? undefined : start,
    };
  }

  /** Whether this may still turn out to be that log, so that it is too early to count it. */
  mayBecome(log: CountedLog): boolean {
    return !this.alwaysNew && log.first === this.first && this.count < log.dumps && this.countedBy(log) < log.dumps - 1;
  }

  /** How many of its dumps are that log's. */
  countedBy(log: CountedLog): number {
    if (log.stops?.includes(this.latest.id)) return this.count;
    return this.sameCutAt(log) ?? this.passed.get(log.last ?? '') ?? this.reread.get(log) ?? 0;
  }

  /** Where this log has that one's cut dump, with nothing new in it. A mended image keeps the id of its salvaged part. */
  sameCutAt({ cut }: CountedLog): number | undefined {
    const position = this.passed.get(cut?.id ?? '');
    return !cut?.counts || (position === this.count && this.latest.damaged) ? position : undefined;
  }

  /** Whether this log has all the dumps of that one. */
  contains({ last, cut }: CountedLog): boolean {
    return last === undefined ? cut !== undefined && placeOf(cut.id) === placeOf(this.first) : this.passed.has(last);
  }
}
