import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { failure } from '../events/error.js';

const PAGE_BYTES = 1 << 20;
/** Each record stands behind a number with its size, and is padded to the length of whole numbers. */
const NUMBER_BYTES = 8;
const spanOf = (size: number): number => NUMBER_BYTES + ((size + NUMBER_BYTES - 1) & -NUMBER_BYTES);

const asNumbers = (bytes: Buffer): Float64Array =>
  new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / NUMBER_BYTES);

export const numbersOf = (record: Buffer): number[] => Array.from(asNumbers(record));

export const wordsOf = (record: Buffer): Int32Array =>
  new Int32Array(record.buffer, record.byteOffset, record.length / 4);

/** Records to be read back in order. Past a megabyte they wait in a temporary file, so memory stays flat. */
export class Spool {
  private page = Buffer.alloc(0);
  /** These two are the same memory as `page`. */
  private words = wordsOf(this.page);
  private numbers = asNumbers(this.page);
  private used = 0;
  private file: { fd: number; path: string; pageSizes: number[] } | undefined;

  get empty(): boolean {
    return this.used === 0;
  }

  add(text: string): void {
    // A character takes three bytes at most. Counting them would take as long as writing them.
    const start = this.makeRoom(3 * text.length);
    this.close(this.page.write(text, start));
  }

  /** {@link wordsOf} gives the words of such a record back. */
  addWords(words: Int32Array): void {
    const start = this.makeRoom(4 * words.length);
    this.words.set(words, start / 4);
    this.close(4 * words.length);
  }

  /** {@link numbersOf} gives the numbers of such a record back. */
  addNumbers(numbers: readonly number[]): void {
    const start = this.makeRoom(NUMBER_BYTES * numbers.length);
    this.numbers.set(numbers, start / NUMBER_BYTES);
    this.close(NUMBER_BYTES * numbers.length);
  }

  *[Symbol.iterator](): Generator<Buffer> {
    let position = 0;
    for (const size of this.file?.pageSizes ?? []) {
      const page = Buffer.allocUnsafeSlow(size);
      for (let read = 0; read < size; )
        read += readSync(this.file!.fd, page, read, size - read, position + read) || size;
      position += size;
      yield* recordsOf(page);
    }
    yield* recordsOf(this.page.subarray(0, this.used));
  }

  clear(): void {
    if (this.file) {
      closeSync(this.file.fd);
      rmSync(this.file.path, { force: true });
    }
    this.file = undefined;
    this.used = 0;
  }

  /** Makes room for a record, and gives its place in the page. */
  private makeRoom(size: number): number {
    if (this.used + spanOf(size) > this.page.length) {
      if (this.used > 0) this.spill();
      if (spanOf(size) > this.page.length) this.page = Buffer.allocUnsafeSlow(Math.max(PAGE_BYTES, spanOf(size)));
      this.words = wordsOf(this.page);
      this.numbers = asNumbers(this.page);
    }
    return this.used + NUMBER_BYTES;
  }

  private close(size: number): void {
    this.numbers[this.used / NUMBER_BYTES] = size;
    this.used += spanOf(size);
  }

  private spill(): void {
    try {
      if (!this.file) {
        const path = join(tmpdir(), `covpipe-${process.pid}-${Math.random().toString(36).slice(2)}`);
        this.file = { fd: openSync(path, 'wx+', 0o600), path, pageSizes: [] };
        // Without a name, the file goes away with the process, however that ends.
        if (process.platform !== 'win32') rmSync(path);
      }
      writeFileSync(this.file.fd, this.page.subarray(0, this.used));
    } catch (error) {
      throw failure(`write a temporary file in ${tmpdir()} (TMPDIR names another folder)`, error);
    }
    this.file.pageSizes.push(this.used);
    this.used = 0;
  }
}

function* recordsOf(page: Buffer): Generator<Buffer> {
  const numbers = asNumbers(page);
  for (let at = 0; at < page.length; ) {
    const size = numbers[at / NUMBER_BYTES]!;
    yield page.subarray(at + NUMBER_BYTES, at + NUMBER_BYTES + size);
    at += spanOf(size);
  }
}
