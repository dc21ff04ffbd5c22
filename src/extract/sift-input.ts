import type { CoverageEvent } from '../events/events.js';
import { textDigest } from '../gcov/digests.js';
import { type Arrival, PAUSE } from '../sources/pacing.js';
import type { Source } from '../sources/source.js';
import { BinarySieve } from './binary-sieve.js';
import { eventsOf } from './image-events.js';
import type { TextItem } from './read-text.js';
import { CHECK_THE_FILE, withRemedy } from './remedies.js';
import { recoverFile } from './repair/recovery.js';

/** How many events of whole files go on together. */
const BATCH = 64;

/**
 * Reads what in an input is no text, that is whole files and binary images, and lets the text pass between them.
 * @param faults What is found wrong with the input as a whole while it arrives. It comes last.
 */
export async function* siftInput(
  source: Source,
  arrivals: AsyncIterable<Arrival>,
  faults: CoverageEvent[],
): AsyncGenerator<TextItem> {
  const sieve = new BinarySieve(source.name);
  const files: CoverageEvent[] = [];
  let digest = '';
  const remedy = source.device ? undefined : CHECK_THE_FILE;
  const explained = (items: TextItem[]): TextItem[] =>
    items.map((item) => (Array.isArray(item) ? item.map((event) => withRemedy(event, remedy)) : item));
  for await (const arrival of arrivals) {
    if (arrival === PAUSE) yield* explained([...sieve.pause(), arrival]);
    else if (Buffer.isBuffer(arrival)) for (const item of explained(sieve.push(arrival))) yield item;
    else {
      const { path, bytes, dialect, cut, fromZero } = arrival;
      const origin = { input: source.name, dialect };
      const events = eventsOf(recoverFile(path, bytes, cut), { path, origin, digest });
      const last = events.at(-1);
      if (last?.type === 'dump') digest = textDigest(last.id);
      if (fromZero) files.push({ type: 'mark', kind: 'reset', origin });
      files.push(...events);
      if (source.live || files.length >= BATCH) yield* explained([files.splice(0)]);
    }
  }
  yield* explained([files, ...sieve.end()]);
  yield faults;
}
