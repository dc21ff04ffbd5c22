import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { failure } from '../events/error.js';

const PAGE = 2 << 20;

/** Records to be read back in order. Past a few megabytes they wait in a temporary file, so memory stays flat. */
export class Spool {
  count = 0;
  private buffer = Buffer.allocUnsafe(0);
  words: Int32Array = new Int32Array(0);
  private used = 0;
  private file: { fd: number; path: string; sizes: number[] } | undefined;

  add(record: string | Uint8Array): void {
    const at = this.reserve(Buffer.byteLength(record));
    if (typeof record === 'string') this.buffer.write(record, at);
    else this.buffer.set(record, at);
  }

  /**
   * Starts a record of 32-bit words. In a spool of only such records, each can be read as an Int32Array in place.
   * @returns Where in {@link words} it is to be written.
   */
  reserveWords(count: number): number {
    return this.reserve(4 * count) >> 2;
  }

  *[Symbol.iterator](): Generator<Buffer> {
    let position = 0;
    for (const size of this.file?.sizes ?? []) {
      const page = Buffer.allocUnsafeSlow(size);
      for (let read = 0; read < size; )
        read += readSync(this.file!.fd, page, read, size - read, position + read) || size;
      position += size;
      yield* recordsOf(page);
    }
    yield* recordsOf(this.buffer.subarray(0, this.used));
  }

  clear(): void {
    if (this.file) {
      closeSync(this.file.fd);
      rmSync(this.file.path, { force: true });
    }
    this.file = undefined;
    this.used = this.count = 0;
  }

  /** Starts a record, and gives the offset of its bytes. */
  private reserve(size: number): number {
    if (this.used + 4 + size > PAGE && this.used > 0) this.spill();
    const end = this.used + 4 + size;
    if (end > this.buffer.length) {
      const larger = Buffer.allocUnsafeSlow(end < 4096 ? 1 << 14 : Math.max(PAGE, end));
      this.buffer.copy(larger, 0, 0, this.used);
      this.buffer = larger;
      this.words = new Int32Array(larger.buffer, 0, larger.length >> 2);
    }
    this.buffer.writeUInt32LE(size, this.used);
    this.used = end;
    this.count++;
    return end - size;
  }

  private spill(): void {
    try {
      if (!this.file) {
        const path = join(tmpdir(), `covpipe-${process.pid}-${Math.random().toString(36).slice(2)}`);
        this.file = { fd: openSync(path, 'wx+', 0o600), path, sizes: [] };
        // Without a name, the file goes away with the process, however that ends.
        if (process.platform !== 'win32') rmSync(path);
      }
      writeFileSync(this.file.fd, this.buffer.subarray(0, this.used));
    } catch (error) {
      throw failure(`write a temporary file in ${tmpdir()} (TMPDIR names another folder)`, error);
    }
    this.file.sizes.push(this.used);
    this.used = 0;
  }
}

function* recordsOf(page: Buffer): Generator<Buffer> {
  for (let at = 0; at < page.length; ) {
    const end = at + 4 + page.readUInt32LE(at);
    yield page.subarray(at + 4, end);
    at = end;
  }
}
