import { type Duplex, pipeline } from 'node:stream';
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

/** Sifts and cleans an input, and has the reader read its text. An empty batch of events stands for a pause. */
export function readText(
  arrivals: AsyncIterable<Arrival>,
  sieve: InputSieve,
  reader: TextReader,
): AsyncIterable<CoverageEvent[]> {
  const cleaner = new LineBlocks(reader.maxLineBytes);

  function readBlock(block: Block): CoverageEvent[] {
    if (block !== OVERLONG) return reader.read(block);
    const origin = { input: reader.input, line: reader.lines + 1 };
    return [diagnose('limit', origin, 'the line is longer than 64 MiB; left out'), ...reader.read(Buffer.from('\n'))];
  }

  const readBlocks = (blocks: Block[]): CoverageEvent[] => ([] as CoverageEvent[]).concat(...blocks.map(readBlock));

  function pass(events: CoverageEvent[]): void {
    if (events.length > 0) batches.push(events);
  }

  function read(item: TextItem): void {
    if (item === PAUSE) batches.push([...readBlocks(cleaner.pause()), ...reader.flush('pause')]);
    else pass(Array.isArray(item) ? item : readBlocks(cleaner.push(item)));
  }

  function end(): void {
    sieve.end().forEach(read);
    pass([...readBlocks(cleaner.end()), ...reader.flush('end')]);
  }

  // through2 types its chunks as `any`.
  const batches = objectTransform(
    { highWaterMark: 1 },
    (arrival: Arrival, _encoding: BufferEncoding, done: Done) => done(errorOf(() => sieve.take(arrival).forEach(read))),
    (done: Done) => done(errorOf(end)),
  ) as unknown as Duplex;
  // An error destroys the stream, and so reaches whoever reads it.
  return pipeline(arrivals, batches, () => {});
}

type Done = (error?: Error) => void;

/** A stream must be handed its errors. */
function errorOf(step: () => void): Error | undefined {
  try {
    step();
    return undefined;
  } catch (error) {
    return error as Error;
  }
}
