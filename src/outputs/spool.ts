import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { failure } from '../events/error.js';
import type { WordReader, WordWriter } from '../gcov/image-words.js';

const PAGE_WORDS = 1 << 18;

/** Values to be read back in order. Past a megabyte they wait in a temporary file, so memory stays flat. */
export class Spool implements WordWriter {
  private page = new Int32Array(0);
  private used = 0;
  private file: { fd: number; path: string; pageSizes: number[] } | undefined;

  get empty(): boolean {
    return this.used === 0;
  }

  put(word: number): void {
    const at = this.reserve(1);
    this.page[at] = word;
  }

  putWords(words: Int32Array): void {
    const at = this.reserve(1 + words.length);
    this.page[at] = words.length;
    this.page.set(words, at + 1);
  }

  /** For a short text, a loop is quicker than Node's encoders. */
  putText(text: string): void {
    const { length } = text;
    let at = this.reserve(1 + ((length + 1) >> 1));
    const { page } = this;
    page[at++] = length;
    for (let index = 0; index < length; index += 2)
      page[at++] = text.charCodeAt(index) | (index + 1 < length ? text.charCodeAt(index + 1) << 16 : 0);
  }

  /** Adds a text of any length. A spool that holds only such texts can be iterated for their bytes. */
  add(text: string): void {
    const size = Buffer.byteLength(text);
    const at = this.reserve(1 + Math.ceil(size / 4));
    this.page[at] = size;
    Buffer.from(this.page.buffer).write(text, 4 * (at + 1), size);
  }

  *[Symbol.iterator](): Generator<Buffer> {
    for (const reader = this.reader(); reader.hasMore; ) yield reader.takeBytes();
  }

  reader(): SpoolReader {
    return new SpoolReader(this.pages());
  }

  clear(): void {
    if (this.file) {
      closeSync(this.file.fd);
      rmSync(this.file.path, { force: true });
    }
    this.file = undefined;
    this.used = 0;
  }

  private *pages(): Generator<Int32Array, void> {
    let position = 0;
    for (const words of this.file?.pageSizes ?? []) {
      const [page, size] = [new Int32Array(words), 4 * words];
      for (let read = 0; read < size; )
        read += readSync(this.file!.fd, page, read, size - read, position + read) || size;
      position += size;
      yield page;
    }
    if (this.used > 0) yield this.page.subarray(0, this.used);
  }

  /** Makes room for some words, all in one page, and gives the place of the first. */
  private reserve(count: number): number {
    if (this.used + count > this.page.length) {
      if (this.used > 0) this.spill();
      if (count > this.page.length) this.page = new Int32Array(Math.max(PAGE_WORDS, count));
    }
    this.used += count;
    return this.used - count;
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

class SpoolReader implements WordReader {
  private page: Int32Array = new Int32Array(0);
  private at = 0;

  constructor(private readonly pages: Iterator<Int32Array, void>) {}

  get hasMore(): boolean {
    if (this.at === this.page.length) [this.page, this.at] = [this.pages.next().value ?? new Int32Array(0), 0];
    return this.page.length > 0;
  }

  take(): number {
    return this.hasMore ? this.page[this.at++]! >>> 0 : 0;
  }

  takeWords(count = this.take()): Int32Array {
    return this.page.subarray(this.at, (this.at += count));
  }

  takeText(): string {
    const length = this.take();
    let text = '';
    for (const word of this.takeWords((length + 1) >> 1)) text += String.fromCharCode(word & 0xffff, word >>> 16);
    return text.slice(0, length);
  }

  takeBytes(): Buffer {
    const size = this.take();
    const { buffer, byteOffset } = this.takeWords(Math.ceil(size / 4));
    return Buffer.from(buffer, byteOffset, size);
  }
}
