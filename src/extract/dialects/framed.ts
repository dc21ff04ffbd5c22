import type { Encoding } from '../repair/encodings.js';
import type { Dialect } from './dialect.js';
import type { Markers } from './dump-frame.js';
import { FramedReader } from './framed-reader.js';

/**
 * A form that prints each object as digits between two marks. The named groups `path`, `test`, `size`, `crc32` and
 * `sum16` of `begin` and `end` say what they name, and `data` holds digits on the mark's own line.
 */
export interface Form extends Omit<Dialect, 'cue' | 'reader'> {
  readonly encoding: Encoding;
  readonly begin: RegExp;
  /** The rest of the line behind `begin` is digits. Quicker than a group, which has to walk over them. */
  readonly dataFollows?: boolean;
  /** Picks the digits out of a line, as its group `data` or its first. Without it, whole lines are data. */
  readonly data?: RegExp;
  /** Without it, an image ends where it is complete or the next begins. */
  readonly end?: RegExp;
  /** The digits are name records and images, not one image. */
  readonly stream?: boolean;
  /** The runtime always writes the end word. */
  readonly endWord?: true;
  /** The runtime may print a counter as one native 64-bit value, and so swap its halves on a big-endian target. */
  readonly nativeCounters?: boolean;
  /** `begin` may be a mere mention of a file, so it is no loss if no data follows. */
  readonly tentative?: boolean;
  /** The markers around all objects. The group `test` of `open` is a tag for counters that were zeroed before. */
  readonly dump?: Markers & { readonly open: RegExp; readonly close: RegExp; readonly only?: boolean };
  /** The target's words when it gives up. */
  readonly failure?: RegExp;
}

export function framedDialect(form: Form): Dialect {
  const marks = [form.begin, form.end, form.end && form.tail, form.dump?.open, form.dump?.close, form.failure].filter(
    (mark) => mark !== undefined,
  );
  const cued = form.dump?.only ? marks.slice(1) : marks;
  // Groups lose their names, as two patterns may use the same.
  const cue = new RegExp(cued.map(({ source }) => source.replace(/\(\?<\w+>/g, '(?:')).join('|'));
  return { ...form, cue, reader: (emit, channel) => new FramedReader(form, emit, channel) };
}
