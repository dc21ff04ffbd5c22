import { addAbortSignal, Readable } from 'node:stream';
import { failure } from '../events/error.js';
import type { Source } from './source.js';

/** Any stream of bytes or text as a source. */
export function streamSource(
  name: string,
  open: () => AsyncIterable<Uint8Array | string>,
  traits: Pick<Source, 'live' | 'size'> = {},
): Source {
  return {
    name,
    ...traits,
    async *open(stop) {
      try {
        const opened = open();
        const stream = addAbortSignal(stop, opened instanceof Readable ? opened : Readable.from(opened));
        for await (const chunk of stream as AsyncIterable<Uint8Array | string>)
          yield Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk);
      } catch (error) {
        if (!stop.aborted) throw failure(`read ${name}`, error);
      }
    },
  };
}
