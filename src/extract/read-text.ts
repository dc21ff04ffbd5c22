import { type Duplex, pipeline, Readable } from 'node:stream';
import { objectTransform } from 'through2';
import { diagnose } from '../events/diagnose.js';
import type { CoverageEvent } from '../events/events.js';
import { type Arrival, PAUSE } from '../sources/pacing.js';
import type { TextItem } from './binary-sieve.js';
import { type Block, LineBlocks, OVERLONG } from './console/line-blocks.js';
import type { InputSieve } from './input-sieve.js';

/** Turns the text of one input into events. */
export interface TextReader {
  readonly input: string;
  /** How many lines it has read. */
  readonly lines: number;
  readonly maxLineBytes?: number;
  /** @param block Whole, clean lines. */
  read(block: Buffer): CoverageEvent[];
  /** Finishes what is open: all of it at the end, and what is whole in a pause. */
  flush(reason: 'pause' | 'end'): CoverageEvent[];
}

type CleanItem = { readonly blocks: readonly Block[]; readonly paused?: boolean } | CoverageEvent[];

/** A stream that passes on each value that `step` makes of an item, and at last those of `end`. */
function stage<In, Out>(step: (item: In) => Out[], end: () => Out[]): Duplex {
  type Done = (error?: Error) => void;
  function pass(make: () => Out[], done: Done): void {
    try {
      for (const made of make()) stream.push(made);
    } catch (error) {
      return done(error as Error);
    }
    done();
  }
  // through2 types its chunks as `any`.
  const stream = objectTransform(
    { highWaterMark: 1 },
    (item: In, _encoding: BufferEncoding, done: Done) => pass(() => step(item), done),
    (done: Done) => pass(end, done),
  ) as unknown as Duplex;
  return stream;
}

/** Sifts and cleans an input, and has the reader read its text. An empty batch of events stands for a pause. */
export function readText(
  arrivals: AsyncIterable<Arrival>,
  sieve: InputSieve,
  reader: TextReader,
): AsyncIterable<CoverageEvent[]> {
  const cleaner = new LineBlocks(reader.maxLineBytes);
  const unlessEmpty = (events: CoverageEvent[]): CoverageEvent[][] => (events.length > 0 ? [events] : []);

  function clean(item: TextItem): CleanItem {
    if (item === PAUSE) return { blocks: cleaner.pause(), paused: true };
    return Array.isArray(item) ? item : { blocks: cleaner.push(item) };
  }

  function readBlock(block: Block): CoverageEvent[] {
    if (block !== OVERLONG) return reader.read(block);
    const origin = { input: reader.input, line: reader.lines + 1 };
    return [diagnose('limit', origin, 'the line is longer than 64 MiB; left out'), ...reader.read(Buffer.from('\n'))];
  }

  function read(item: CleanItem): CoverageEvent[][] {
    if (Array.isArray(item)) return unlessEmpty(item);
    const events = ([] as CoverageEvent[]).concat(...item.blocks.map(readBlock));
    return item.paused ? [[...events, ...reader.flush('pause')]] : unlessEmpty(events);
  }

  const cleaning = stage(
    (arrival: Arrival) => sieve.take(arrival).map(clean),
    () => [...sieve.end().map(clean), { blocks: cleaner.end() }],
  );
  const reading = stage(read, () => unlessEmpty(reader.flush('end')));
  // An error destroys the last stream too, and so reaches whoever reads that.
  return pipeline(Readable.from(arrivals, { highWaterMark: 0 }), cleaning, reading, () => {});
}
