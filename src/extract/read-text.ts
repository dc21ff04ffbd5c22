import { type Duplex, pipeline, Readable } from 'node:stream';
import { objectTransform } from 'through2';
import { diagnose } from '../events/diagnose.js';
import type { CoverageEvent } from '../events/events.js';
import { PAUSE } from '../sources/pacing.js';
import { type Block, LineBlocks, OVERLONG } from './console/line-blocks.js';

/** Text, a pause, or events that were read from the input's binary parts and keep their place in it. */
export type TextItem = Buffer | typeof PAUSE | CoverageEvent[];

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

/** A stream that passes on what `step` makes of each item, and at last what `end` gives. */
function stage<In, Out>(step: (item: In) => Out | undefined, end: () => Out | undefined): Duplex {
  type Done = (error: Error | null, made?: Out) => void;
  function pass(make: () => Out | undefined, done: Done): void {
    let made: Out | undefined;
    try {
      made = make();
    } catch (error) {
      return done(error as Error);
    }
    done(null, made);
  }
  // through2 types its chunks as `any`.
  const stream: unknown = objectTransform(
    { highWaterMark: 1 },
    (item: In, _encoding: BufferEncoding, done: Done) => pass(() => step(item), done),
    (done: Done) => pass(end, done),
  );
  return stream as Duplex;
}

/** Cleans the text among the items, and has the reader read it. An empty batch of events stands for a pause. */
export function readText(items: AsyncIterable<TextItem>, reader: TextReader): AsyncIterable<CoverageEvent[]> {
  const cleaner = new LineBlocks(reader.maxLineBytes);
  const unlessEmpty = (events: CoverageEvent[]): CoverageEvent[] | undefined =>
    events.length > 0 ? events : undefined;

  function clean(item: TextItem): CleanItem {
    if (item === PAUSE) return { blocks: cleaner.pause(), paused: true };
    return Array.isArray(item) ? item : { blocks: cleaner.push(item) };
  }

  function readBlock(block: Block): CoverageEvent[] {
    if (block !== OVERLONG) return reader.read(block);
    const origin = { input: reader.input, line: reader.lines + 1 };
    return [diagnose('limit', origin, 'the line is longer than 64 MiB; left out'), ...reader.read(Buffer.from('\n'))];
  }

  function read(item: CleanItem): CoverageEvent[] | undefined {
    if (Array.isArray(item)) return unlessEmpty(item);
    const events = ([] as CoverageEvent[]).concat(...item.blocks.map(readBlock));
    return item.paused ? [...events, ...reader.flush('pause')] : unlessEmpty(events);
  }

  const cleaning = stage(clean, () => ({ blocks: cleaner.end() }));
  const reading = stage(read, () => unlessEmpty(reader.flush('end')));
  // An error destroys the last stream too, and so reaches whoever reads that.
  return pipeline(Readable.from(items, { highWaterMark: 0 }), cleaning, reading, () => {});
}
