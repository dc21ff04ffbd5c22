import { MAX_PATH_BYTES } from '../gcov/name-record.js';
import { decodeText } from '../gcov/text.js';
import { type Arrival, PAUSE } from '../sources/pacing.js';
import { headOf, peek } from '../sources/peek.js';

/** The word 0x58434f56, as Xen's little-endian targets write it. */
const MAGIC = Buffer.from('VOCX');
const PATH_END = Buffer.from('.gcda\0');

/**
 * Turns the file of Xen's `xencov read` into the count files that it holds, and passes any other input on.
 * Behind the magic, each object has its path, a NUL, its size in a word, and its image.
 */
export async function unpackXen(arrivals: AsyncIterable<Arrival>): Promise<AsyncIterable<Arrival>> {
  const { first, all } = await peek(arrivals, (taken) => isXen(taken) !== undefined);
  return isXen(first) ? filesOf(all) : all;
}

/** Whether an input starts with the magic and a path; `undefined` while too little of it has come. */
function isXen(first: readonly Arrival[]): boolean | undefined {
  const head = headOf(first, MAGIC.length + MAX_PATH_BYTES);
  const hasFile = first.some((arrival) => arrival !== PAUSE && !Buffer.isBuffer(arrival));
  if (hasFile || MAGIC.indexOf(head.subarray(0, MAGIC.length)) !== 0) return false;
  const text = head.toString('latin1', MAGIC.length);
  if (/^[^\0\n]+\.gcda\0/.test(text)) return true;
  return /[\0\n]/.test(text) || text.length === MAX_PATH_BYTES ? false : undefined;
}

async function* filesOf(arrivals: AsyncIterable<Arrival>): AsyncGenerator<Arrival> {
  const chunks: Buffer[] = [];
  for await (const arrival of arrivals) if (Buffer.isBuffer(arrival)) chunks.push(arrival);
  yield* filesIn(Buffer.concat(chunks));
}

function* filesIn(bytes: Buffer): Generator<Arrival> {
  for (let at = 0; at < bytes.length; ) {
    // The files of several reads may have been joined.
    if (bytes.subarray(at, at + MAGIC.length).equals(MAGIC)) at += MAGIC.length;
    const pathEnd = bytes.indexOf(0, at);
    const start = pathEnd + 5;
    if (pathEnd < 0 || start > bytes.length) {
      if (at < bytes.length) yield { path: '', bytes: Buffer.alloc(0), dialect: 'xen', cut: true };
      return;
    }
    const announced = start + bytes.readUInt32LE(pathEnd + 1);
    const fits = announced === bytes.length || startsEntry(bytes, announced);
    const end = fits ? announced : nextEntry(bytes, start);
    // A file that is cut inside the next path has all of this image.
    const stop = end === bytes.length && announced < end ? announced : end;
    const path = decodeText(bytes.subarray(at, pathEnd));
    const isPath = path.endsWith('.gcda') && !/[\0-\x1f]/.test(path);
    yield { path: isPath ? path : '', bytes: bytes.subarray(start, stop), dialect: 'xen', cut: stop !== announced };
    at = stop;
  }
}

function startsEntry(bytes: Buffer, at: number): boolean {
  return /^[^\0-\x1f]+\.gcda\0/.test(bytes.toString('latin1', at, at + MAX_PATH_BYTES));
}

/** Where the next path starts, for an image whose size is wrong. An image ends in a zero byte. */
function nextEntry(bytes: Buffer, from: number): number {
  const pathEnd = bytes.indexOf(PATH_END, from);
  return pathEnd < 0 ? bytes.length : Math.max(from, bytes.lastIndexOf(0, pathEnd) + 1);
}
