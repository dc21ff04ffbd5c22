import { type MonoTypeOperatorFunction, tap } from 'rxjs';
import type { CoverageEvent, MergedObject } from '../events/events.js';
import { expose } from '../gcov/flat.js';

/** Ends every operator that makes images and hands them to a user's code. */
export function exposeImages<T extends CoverageEvent | MergedObject>(): MonoTypeOperatorFunction<T> {
  return tap((item) => 'image' in item && expose(item.image));
}
