import { type OperatorFunction, pipe } from 'rxjs';
import type { CoverageEvent, Diagnostic, MergedObject } from '../events/events.js';
import { confinePaths } from './confine-paths.js';
import { type RepeatOptions, resolveRepeats } from './resolve-repeats.js';
import { stage } from './stage.js';
import { ObjectSums } from './object-sums.js';

/** Adds up dumps whose repeats are resolved. Passes diagnostics on as they come, and the sums at the end. */
export function sumDumps(): OperatorFunction<CoverageEvent, MergedObject | Diagnostic> {
  return stage((emit) => {
    const sums = new ObjectSums();
    return {
      next(event) {
        if (event.type === 'dump') sums.add(event).forEach(emit);
        else if (event.type === 'diagnostic') emit(event);
      },
      complete: () => sums.objects().forEach(emit),
    };
  });
}

/**
 * Adds up the dumps of each object and build, each counter kind by its own rule, after resolving any repeats that are
 * not resolved yet. Diagnostics pass as they come; the merged objects follow at the end, sorted by path. No object's
 * path climbs out of a folder that it is joined to.
 *
 * @example
 * readLog('uart.log').pipe(validate(), merge()).subscribe((item) => console.log(item.type === 'object' ? item.path : item.message));
 */
export function merge(options: RepeatOptions = {}): OperatorFunction<CoverageEvent, MergedObject | Diagnostic> {
  return pipe(resolveRepeats(options), confinePaths(), sumDumps());
}
