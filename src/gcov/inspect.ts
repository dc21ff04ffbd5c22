import type { Image } from './image.js';
import { sameWords } from './compact.js';
import { compactOf } from './compact-image.js';

export { viewOf } from './compact-image.js';

// What is asked of every image of a log. The answers are the same as from its `functions`, and far quicker.

/** The largest arc counter, rounded above 2^53. A negative one counts as larger than any. */
export function largestArc(image: Image): number {
  return compactOf(image).largestArc;
}

/**
 * Whether two images have the same functions, with the same checksums and numbers of counters. A shortcut only: it also
 * says no where a long run of zeros stands against counters that are spelled out.
 */
export function sameFunctions(a: Image, b: Image): boolean {
  return sameWords(compactOf(a).records, compactOf(b).records);
}
