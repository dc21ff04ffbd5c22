import { createGunzip } from 'node:zlib';
import { errorCode } from '../events/error.js';
import { type Arrival, PAUSE } from '../sources/pacing.js';
import { headOf, peek } from '../sources/peek.js';

/** The first bytes of an input, and the input from its start. */
interface Sniffed {
  readonly head: Buffer;
  readonly arrivals: AsyncIterable<Arrival>;
}

const HEAD = 512;

/** Waits for enough of an input to tell its kind: 512 bytes, a line of plain text, or a pause. */
async function sniff(input: AsyncIterable<Arrival>): Promise<Sniffed> {
  const { first, all } = await peek(input, (taken) => {
    const head = headOf(taken, HEAD);
    if (!Buffer.isBuffer(taken.at(-1))) return taken.at(-1) !== PAUSE || head.length > 0;
    return head.length === HEAD || /^[\t\n\r\x1b -z]{16}[^\0]*\n/.test(head.toString('latin1'));
  });
  return { head: headOf(first, HEAD), arrivals: all };
}

/** Inflates in small steps, so that a file that swells a thousandfold takes little memory and loses little at an error. */
async function* gunzip(input: AsyncIterable<Arrival>, damaged: (cause: string) => void): AsyncGenerator<Arrival> {
  const inflater = createGunzip({ chunkSize: 1 << 16 });
  const inflated: Buffer[] = [];
  let settle = (): void => {};
  let error: unknown;
  inflater.on('data', (chunk: Buffer) => inflated.push(chunk));
  inflater.on('error', (cause) => {
    error = cause;
    settle();
  });
  inflater.on('close', () => settle());
  const step = (action: (done: () => void) => void): Promise<void> =>
    new Promise((resolve) => {
      settle = resolve;
      if (inflater.destroyed) resolve();
      else action(() => resolve());
    });
  for await (const arrival of input) {
    if (!Buffer.isBuffer(arrival)) yield arrival;
    else {
      for (let at = 0; at < arrival.length && !error; at += 1 << 13) {
        const slice = arrival.subarray(at, at + (1 << 13));
        await step((done) => inflater.write(slice, done));
        yield* inflated.splice(0);
      }
    }
    if (error) break;
  }
  if (!error) await step(() => inflater.end());
  yield* inflated.splice(0);
  if (error) damaged(errorCode(error) === 'Z_BUF_ERROR' ? 'is cut off' : 'is corrupt, or has other data behind it');
}

function utf16Of(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const mark = head.length >= 4 ? head.readUInt16BE(0) : 0;
  const asciiAt = (parity: number): number =>
    head.filter((byte, at) => at % 2 === parity && byte > 8 && byte < 127 && head[at ^ 1] === 0).length;
  // Boot noise can start with the bytes of a byte order mark, so the mark only lowers the bar.
  const share = mark === 0xfffe || mark === 0xfeff ? 0.25 : 0.6;
  const enough = (parity: number): boolean => asciiAt(parity) > (head.length / 2) * share;
  if (mark === 0xfeff && enough(1)) return 'utf-16be';
  return enough(0) ? 'utf-16le' : enough(1) ? 'utf-16be' : undefined;
}

async function* fromUtf16(input: AsyncIterable<Arrival>, encoding: 'utf-16le' | 'utf-16be'): AsyncGenerator<Arrival> {
  const decoder = new TextDecoder(encoding);
  // 8-bit text that was appended to the file reads as a run of ideographs. It is turned back.
  const restore = (run: string): string => {
    const bytes = Buffer.from(run, 'utf16le');
    const text = (encoding === 'utf-16be' ? bytes.swap16() : bytes).toString('latin1');
    return /^[\0\t\n\r\x1b -~]*$/.test(text) ? text : run;
  };
  for await (const arrival of input) {
    yield Buffer.isBuffer(arrival)
      ? Buffer.from(decoder.decode(arrival, { stream: true }).replace(/[\u0900-\u7e7e]{16,}/g, restore))
      : arrival;
  }
}

/** Undoes gzip and UTF-16, both known by their content. */
export async function unpack(input: AsyncIterable<Arrival>, damaged: (cause: string) => void): Promise<Sniffed> {
  let sniffed = await sniff(input);
  for (let depth = 0; depth < 2 && sniffed.head.toString('hex', 0, 3) === '1f8b08'; depth++) {
    sniffed = await sniff(gunzip(sniffed.arrivals, damaged));
  }
  const utf16 = utf16Of(sniffed.head);
  return utf16 ? sniff(fromUtf16(sniffed.arrivals, utf16)) : sniffed;
}
