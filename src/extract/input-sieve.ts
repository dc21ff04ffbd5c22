import type { CoverageEvent } from '../events/events.js';
import { textDigest } from '../gcov/digests.js';
import { type Arrival, PAUSE } from '../sources/pacing.js';
import type { Source, WholeFile } from '../sources/source.js';
import { BinarySieve, type TextItem } from './binary-sieve.js';
import { eventsOf } from './image-events.js';
import { CHECK_THE_FILE, withRemedy } from './remedies.js';
import { recoverFile } from './repair/recovery.js';

/** How many events of whole files go on together. */
const BATCH = 64;

/** Reads what in an input is no text, that is whole files and binary images, and lets the text pass between them. */
export class InputSieve {
  private readonly binary: BinarySieve;
  private readonly files: CoverageEvent[] = [];
  private digest = '';

  /** @param faults What is found wrong with the input as a whole while it arrives. It comes last. */
  constructor(
    private readonly source: Source,
    private readonly faults: CoverageEvent[],
  ) {
    this.binary = new BinarySieve(source.name);
  }

  take(arrival: Arrival): TextItem[] {
    if (arrival === PAUSE) return this.explained([...this.binary.pause(), arrival]);
    return this.explained(Buffer.isBuffer(arrival) ? this.binary.push(arrival) : this.takeFile(arrival));
  }

  end(): TextItem[] {
    return [...this.explained([this.files, ...this.binary.end()]), this.faults];
  }

  private takeFile({ path, bytes, dialect, cut, fromZero }: WholeFile): TextItem[] {
    const { source, files, digest } = this;
    const origin = { input: source.name, dialect };
    const events = eventsOf(recoverFile(path, bytes, cut), { path, origin, digest });
    const last = events.at(-1);
    if (last?.type === 'dump') this.digest = textDigest(last.id);
    if (fromZero) files.push({ type: 'mark', kind: 'reset', origin });
    files.push(...events);
    return source.live || files.length >= BATCH ? [files.splice(0)] : [];
  }

  private explained(items: TextItem[]): TextItem[] {
    const remedy = this.source.device ? undefined : CHECK_THE_FILE;
    return items.map((item) => (Array.isArray(item) ? item.map((event) => withRemedy(event, remedy)) : item));
  }
}
