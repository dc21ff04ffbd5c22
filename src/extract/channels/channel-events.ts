import { placeBehind } from '../../events/dump-id.js';
import type { CoverageEvent, Mark, Origin } from '../../events/events.js';
import { PathMap } from '../../events/path-map.js';
import { textDigest } from '../../gcov/digests.js';
import type { Fingerprint } from '../console/fingerprint.js';
import { type Line, LOOKBEHIND } from '../console/line.js';
import type { ChannelView, Dialect } from '../dialects/dialect.js';
import type { Emit, FoundImage, FoundMark, Start } from '../dialects/found.js';
import { detached, eventsOf, idOf, madeUpName, unmangle } from '../image-events.js';
import type { LinePatterns } from '../line-patterns.js';
import { ChannelLosses } from './channel-losses.js';
import { Interleaving } from './interleaving.js';

/** What the channels of a log have in common. */
export interface Log {
  readonly input: string;
  readonly patterns: LinePatterns;
  readonly fingerprint: Pick<Fingerprint, 'before'>;
}

/** Where an object's text begins, and a digest of all the text before. */
interface Place {
  readonly line: number;
  readonly digest: string;
  readonly textBefore?: number;
}

type Form = Pick<Dialect, 'name' | 'tail' | 'mayRepeatObjects'>;

/** Turns what the readers of one channel find into events, with their origins and ids. */
export class ChannelEvents {
  hasImages = false;
  /** No dump or object has begun since the latest boot. */
  justBooted = false;
  readonly losses: ChannelLosses;
  readonly interleaving: Interleaving;
  private readonly channel: string | undefined;
  private readonly paths = new PathMap<string>();
  private hasNamedImages = false;
  private lastDump: { id: string; lastLine: number } | undefined;
  private lastPlace: Place | undefined;

  constructor(
    label: string,
    private readonly log: Log,
    emit: (event: CoverageEvent) => void,
  ) {
    this.channel = label ? detached(label.replaceAll('\t', ' / ')) : undefined;
    this.interleaving = new Interleaving(emit);
    this.losses = new ChannelLosses(
      (line) => this.origin(line),
      (loss, revocable) => this.interleaving.pass(loss, revocable),
    );
  }

  /** The function that one reader emits to. */
  receiverFor(dialect: Form, view: ChannelView): Emit {
    let place: Place;
    const places = new WeakMap<Start, Place>();
    /** A line before that place which is the last of an object that was not read. */
    let tail: Line | undefined;
    let isFirst = true;
    return (found) => {
      if (found.type === 'start') {
        const { previous, ignored, opening } = view;
        const isStart = isFirst && !this.hasNamedImages;
        const isTail = (line?: Line): boolean => line !== undefined && dialect.tail?.test(line.text) === true;
        place = this.placeAt(found);
        if (found.kept) places.set(found, place);
        // A capture may also begin in the very end of a dump, some lines before the next.
        if (isStart && found.line <= 1 + LOOKBEHIND && isTail(opening)) tail = opening;
        else tail = (ignored || isStart) && isTail(previous) ? previous : undefined;
      } else if (found.type === 'image') {
        if (tail) this.losses.noteOrphan(tail);
        [tail, isFirst] = [undefined, false];
        this.losses.reportOrphan();
        this.deliver(found, dialect, found.start ? places.get(found.start)! : place);
      } else if (found.type === 'mark') this.mark(found);
      else if (found.type === 'diagnostic') this.losses.report(found);
      else this.interleaving.note(found.kind, this.origin(view.previous?.number ?? 1));
    };
  }

  mark({ kind, line, number, continues, partial, announced }: FoundMark): void {
    this.losses.forgetCause();
    if (kind === 'begin') this.justBooted = false;
    const mark: Mark = { type: 'mark', kind, origin: this.origin(line) };
    // Spreading would give each mark a hidden class of its own in V8, which slows every stage down.
    Object.assign(mark, number !== undefined && { number }, continues && { continues }, partial && { partial });
    this.interleaving.passMark(mark, announced);
  }

  /** Passes on the events that wait for later lines. */
  release(): void {
    this.losses.reportOrphan();
    this.interleaving.release();
  }

  /** Folders keep the ids that are made of these digests, so this must never change. */
  private placeAt({ line, before }: Start): Place {
    const { lastDump } = this;
    this.justBooted = false;
    this.losses.forgetCause();
    // Directly behind a dump, its id stands for all the text so far.
    if (lastDump?.lastLine === line - 1) return { line, digest: textDigest(lastDump.id) };
    const textBefore = before ?? this.log.fingerprint.before(line);
    return { line, digest: placeBehind(lastDump?.id ?? '', line, textBefore), textBefore };
  }

  private deliver(found: FoundImage, dialect: Form, place: Place): void {
    const { recovery, lastLine, unmixed = false } = found;
    const { input } = this.log;
    this.hasImages = true;
    const recorded = recovery.path ?? found.path ?? '';
    this.hasNamedImages ||= recorded !== '';
    const nameless = (recorded === '' && found.anonymous) || undefined;
    const path = nameless ? madeUpName(input) : this.pathOf(recorded);
    // The images of one stream share a place, but each id must cover those before it.
    const digest = place === this.lastPlace && this.lastDump ? textDigest(this.lastDump.id) : place.digest;
    this.lastPlace = place;
    const test = found.test ? detached(found.test) : undefined;
    const origin = { input, line: place.line, channel: this.channel, dialect: dialect.name, test };
    const whole = recovery.image !== undefined && !recovery.finding && !recovery.salvaged;
    const { firstReading } = recovery;
    if (!unmixed && (recovery.image || recovery.finding)) this.interleaving.noteImage(path, whole, origin);
    if (firstReading?.image) this.lastDump = { id: idOf(firstReading.image, { path, digest }), lastLine };
    for (const event of eventsOf(recovery, { path, nameless, origin, digest, textBefore: place.textBefore })) {
      if (event.type === 'diagnostic') this.interleaving.pass(this.losses.explained(event));
      else {
        if (!firstReading) this.lastDump = { id: event.id, lastLine };
        this.interleaving.passDump(event, { lastLine, unmixed, mayRepeat: dialect.mayRepeatObjects ?? false });
      }
    }
  }

  /** All dumps of an object get the very same string, which the many maps of later stages find without comparing text. */
  private pathOf(recorded: string): string {
    const known = this.paths.get(recorded);
    if (known !== undefined) return known;
    const own = detached(recorded);
    return this.paths.set(own, unmangle(own));
  }

  private origin(line: number): Origin {
    return { input: this.log.input, line, channel: this.channel };
  }
}
