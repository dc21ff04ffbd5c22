import { type MonoTypeOperatorFunction, map, pipe } from 'rxjs';
import { CovpipeError } from '../events/error.js';
import type { CoverageEvent, Mark, Origin } from '../events/events.js';
import { refuseUnknown } from '../events/options.js';
import { entry } from '../gcov/entry.js';
import { viewOf } from '../gcov/inspect.js';
import { Boots, type FallFinder } from './boots/boots.js';
import type { Repeats } from './boots/continuity.js';
import { Echoes } from './boots/echoes.js';
import { stage } from './stage.js';

export interface RepeatOptions {
  /**
   * - `auto` (the default) adds dumps, unless the log shows that one continues another.
   * - `sum` always adds.
   * - `cumulative` takes each input for one boot, until a counter goes down.
   */
  readonly repeats?: Repeats;
}

/**
 * Target counters are cumulative: two dumps of one boot must not be added, two boots must. After this stage, every dump
 * holds only what no earlier one has counted. Put it before any operator that drops or reorders dumps.
 *
 * @example
 * readLog('uart.log').pipe(validate(), resolveRepeats({ repeats: 'cumulative' }), filterDumps({ tests: ['math.*'] }));
 */
export function resolveRepeats(options: RepeatOptions = {}): MonoTypeOperatorFunction<CoverageEvent> {
  refuseUnknown(options);
  return pipe(map(sparingImage), resolveBoots(options));
}

/** The caller may still hold the image, which must not gain a summary. */
function sparingImage(event: CoverageEvent): CoverageEvent {
  if (event.type !== 'dump' || event.resolved || event.image.summaries.length > 0) return event;
  return { ...event, image: viewOf(event.image) };
}

/** The channels of one input. */
interface Input {
  readonly channels: Map<string | undefined, Boots>;
  readonly echoes: Echoes;
}

const newInput = (): Input => ({ channels: new Map(), echoes: new Echoes() });

/** {@link resolveRepeats}, for a pipeline that may have the notes. It gives a summary to the very images that lack one. */
export function resolveBoots(
  { repeats = 'auto' }: RepeatOptions,
  findFall?: FallFinder,
): MonoTypeOperatorFunction<CoverageEvent> {
  if (!['auto', 'sum', 'cumulative'].includes(repeats))
    throw new CovpipeError(`repeats must be auto, sum or cumulative, not ${repeats}.`);
  return stage((emit) => {
    const inputs = new Map<string, Input>();
    /** The channels of the latest input that had dumps. The next may go on with their boots. */
    let ended = new Map<string | undefined, Boots>();
    let saidAdded = false;

    function pass(event: CoverageEvent): void {
      const saysAdded = event.type === 'diagnostic' && event.code === 'repeats-added';
      if (!saysAdded || !saidAdded) emit(event);
      saidAdded ||= saysAdded;
    }

    const inputOf = ({ input }: Origin): Input => entry(inputs, input, newInput);

    function bootsOf(origin: Origin): Boots {
      const { channels } = inputOf(origin);
      const { channel } = origin;
      let boots = channels.get(channel);
      if (!boots) {
        ended.get(channel)?.nextInput();
        channels.set(channel, (boots = ended.get(channel) ?? new Boots(repeats, pass, findFall)));
        ended.delete(channel);
      }
      return boots;
    }

    function endInputs(): void {
      for (const { channels, echoes } of inputs.values()) {
        for (const [channel, boots] of channels) {
          boots.endInput();
          echoes.endRun(channel).forEach(emit);
        }
        if ([...channels.values()].some(({ hasDumps }) => hasDumps)) ended = channels;
        else for (const [channel, boots] of channels) ended.set(channel, boots);
      }
      inputs.clear();
    }

    function takeMark(mark: Mark): void {
      const { kind, origin } = mark;
      if (kind === 'input') endInputs();
      else bootsOf(origin).mark(mark);
      if (mark.apart) ended = new Map();
      if (kind === 'boot') inputOf(origin).echoes.endRun(origin.channel).forEach(emit);
      // The other marks are used up here, so that a second pass changes nothing.
      if (kind === 'input' || kind === 'end') emit(mark);
    }

    return {
      next(event) {
        if (event.type === 'mark') return takeMark(event);
        if (event.type === 'diagnostic' && event.severity === 'loss') bootsOf(event.origin).lose(event);
        if (event.type !== 'dump' || event.resolved) return emit(event);
        const { isResent } = bootsOf(event.origin).dump(event);
        if (repeats === 'auto' && !isResent) inputOf(event.origin).echoes.see(event);
      },
      complete: endInputs,
    };
  });
}
