import { diagnose } from '../../events/diagnose.js';
import type { CoverageEvent, Diagnostic, Dump, Mark } from '../../events/events.js';
import type { Image } from '../../gcov/image.js';
import { copyImageOver } from '../../gcov/merge.js';
import { ensureSummary } from '../../gcov/summaries.js';
import { BlindSums } from './blind-sums.js';
import { bootContinued, Continuity, earlierDumps, type Repeats } from './continuity.js';
import { type KnownObject, KnownObjects } from './known-objects.js';
import { correctionOf, countInFull, type Passed } from './make-ups.js';
import { isOfTheLine, OpenLosses } from './open-losses.js';
import { ResentImages } from './resent.js';
import { RollCall } from './roll-call.js';
import { type Continuation, type Counted, countedOf, describeDoubt, weigh } from './weigh.js';

/** Names a function in which a count that the notes work out has gone down since `earlier`, though no counter has. */
export type FallFinder = (dump: Dump, earlier: Image, gain: Image) => string | undefined;

/** Follows one channel boot by boot, and passes on of each image what no earlier one has counted. docs/boots.md has the rules. */
export class Boots {
  private readonly continuity: Continuity;
  private readonly objects = new KnownObjects();
  private readonly losses = new OpenLosses();
  private readonly resent = new ResentImages();
  private rollCall = new RollCall();
  private blindSums = new BlindSums();
  /** Rises whenever the counters start from zero. */
  private boot = 0;
  /** Rises with each dump of all objects. */
  private round = 0;
  /** The rounds at which the input and the boot began, and at which the counters were last reset. */
  private inputStart = 0;
  private bootStart = 0;
  private latestReset = 0;
  private inRound = false;
  /** The images of this round, unless it is the first of its boot: nothing in that can turn out otherwise. */
  private passed: Passed[] = [];

  constructor(
    private readonly repeats: Repeats,
    private readonly emit: (event: CoverageEvent) => void,
    private readonly findFall?: FallFinder,
  ) {
    this.continuity = new Continuity(repeats);
  }

  get hasDumps(): boolean {
    return this.round > this.inputStart || this.inRound;
  }

  /** The channel goes on in another input, which may continue its boot. */
  nextInput(): void {
    this.continuity.nextInput();
    this.blindSums = new BlindSums();
    this.rollCall = new RollCall();
    this.inputStart = this.round;
  }

  endInput(): void {
    if (this.continuity.open) this.rollCall.excuse();
    this.endRound();
    this.rollCall.report().forEach(this.emit);
  }

  mark(mark: Mark): void {
    const { kind, origin } = mark;
    if (kind === 'end') this.losses.end(origin, this.mayHeal);
    this.endRound();
    const { newBoot, doubt } = this.continuity.mark(mark);
    if (newBoot) this.startBoot();
    if (doubt) this.emit(doubt);
    if (kind === 'begin') this.losses.begin();
    if (mark.partial) this.rollCall.excuse();
    if (kind === 'shared') this.rollCall.stop();
    if (kind === 'reset' || kind === 'shared') this.blindSums.forget();
    if (kind === 'reset') this.latestReset = this.round;
  }

  lose(loss: Diagnostic): void {
    this.losses.add(loss);
    if (isOfTheLine(loss)) this.resent.noteLoss();
    this.rollCall.excuse(loss.object);
    if (loss.code === 'missing-start' && this.round === this.inputStart) this.continuity.startedLate();
  }

  dump(printed: Dump): { isResent: boolean } {
    if (this.continuity.image()) this.startBoot(({ origin }) => origin.input !== printed.origin.input);
    const position = { boot: this.boot, round: this.round, continues: this.continuity.basis !== 'none' };
    const { known, remark, fitsNotes, dump: named } = this.objects.identify(printed, position);
    const dump = { ...named, resolved: true };
    ensureSummary(dump.image);
    const continuesAnyway = known.boot === this.boot && known.round !== this.round && position.continues;
    const isResent = this.resent.isResent(dump, known) && !continuesAnyway && this.repeats !== 'sum';
    if (isResent) this.takeResent(dump, known);
    else this.place(dump, known);
    const continuation = isResent || known.boot === this.boot ? this.continue(dump, known, isResent) : undefined;
    const correction = continuation?.correction && correctionOf(known, continuation.correction, dump);
    if (this.round > this.bootStart) this.passed.push({ known, dump, gain: continuation?.gain, correction });
    this.inRound = true;
    if (continuation?.spoiled) this.losses.giveUp(({ object }) => object === dump.path);
    if (!dump.damaged && this.mayHeal) this.losses.healObject(dump.path, dump.origin);
    if (fitsNotes) this.losses.healBuild(dump.path, dump.origin);
    this.remember(known, continuation?.counted ?? countedOf(dump));
    known.round = this.round;
    known.origin = dump.origin;
    this.rollCall.see(dump.path, dump.origin);

    if (remark?.severity === 'loss') this.lose(remark);
    if (remark) this.emit(remark);
    if (correction) this.emit(correction);
    this.emit(continuation ? { ...dump, image: continuation.gain } : dump);
    return { isResent };
  }

  /** A guess that dumps continue each other is no reason to call a loss made good. */
  private get mayHeal(): boolean {
    return this.continuity.basis === 'stated' || this.continuity.basis === 'marked';
  }

  /** Across a marker it may also be a board that restarts and counts the same again, so no loss is made good. */
  private takeResent({ path, origin }: Dump, known: KnownObject): void {
    const code = known.round === this.round ? 'repaired' : 'boot-assumed';
    this.emit(
      diagnose(
        code,
        origin,
        `${path} comes again with the same counts as at line ${known.origin.line}; counted once`,
        path,
      ),
    );
    if (known.boot !== this.boot) this.losses.giveUp();
  }

  /** Begins the round or the boot that only an image shows. */
  private place(dump: Dump, known: KnownObject): void {
    if (known.round === this.round) this.endRound();
    // The number follows that of the input before, but the objects may show another board.
    if (!this.hasDumps && this.inputStart > 0 && this.continuity.basis === 'stated') {
      this.emit(known.boot === this.boot ? bootContinued(dump.origin) : earlierDumps(dump.origin));
    }
    if (!this.continuity.isBlind) this.blindSums.takeBack(dump, known).forEach(this.emit);
    else if (known.round >= Math.max(this.inputStart, this.latestReset))
      this.blindSums.add(dump, known).forEach(this.emit);
    if (known.boot === this.boot && this.continuity.basis === 'none') this.startBoot();
  }

  /** `undefined` if the board turns out to have restarted. */
  private continue(dump: Dump, known: KnownObject, isResent: boolean): Continuation | undefined {
    const { path } = dump;
    const earlier = known.counted!;
    const stated = isResent || this.continuity.basis === 'stated';
    const continuation = weigh(dump, earlier, stated);
    if (!continuation) return this.restart(dump, `a counter of ${path}`);
    if (continuation.doubt) this.emit(describeDoubt(continuation.doubt, dump, known.origin));
    const bothWhole = !dump.damaged && earlier.salvaged.size === 0;
    const fallen = bothWhole && !stated ? this.findFall?.(dump, earlier.image, continuation.gain) : undefined;
    return fallen ? this.restart(dump, `a count of ${fallen} in ${path}`) : continuation;
  }

  /**
   * The board has restarted unseen. That holds for the whole dump: the objects of it that came first and seemed to
   * continue get the rest of their counts now.
   */
  private restart(cause: Dump, fallen: string): undefined {
    if (this.repeats === 'auto' && this.continuity.basis !== 'assumed') {
      const message = `${fallen} went down with no boot marker before it; counted as a new boot`;
      this.emit(diagnose('counter-decreased', cause.origin, message, cause.path));
    }
    this.continuity.restartedUnseen();
    this.startBoot();
    for (const passed of this.passed.splice(0)) {
      this.remember(passed.known, countedOf(passed.dump));
      countInFull(passed, cause).forEach(this.emit);
    }
  }

  /** Keeps a copy, as a later stage may change the image that it is given. */
  private remember(known: KnownObject, { image, salvaged, checked }: Counted): void {
    known.counted = { image: copyImageOver(image, known.counted?.image), salvaged, checked };
    known.boot = this.boot;
  }

  private startBoot(unhealable?: (loss: Diagnostic) => boolean): void {
    this.boot++;
    this.bootStart = this.round;
    this.losses.giveUp(unhealable);
  }

  private endRound(): void {
    const continued = this.passed.find(({ gain }) => gain);
    if (continued && this.continuity.basis === 'assumed') {
      const message =
        'the capture began inside a boot and no counter went down, so this dump is taken to continue the one before';
      this.emit(diagnose('boot-assumed', continued.dump.origin, message));
    }
    if (this.inRound) this.round++;
    this.inRound = false;
    this.passed = [];
    [...this.losses.confirm(), ...this.rollCall.endDump()].forEach(this.emit);
  }
}
