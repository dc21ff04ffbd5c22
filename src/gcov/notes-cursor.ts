import { decodeText } from './text.js';

/** Thrown inside the notes reader, and caught there. The message completes a sentence that starts with the file. */
export class BadNotes extends Error {}

/** Reads the words and strings of a `.gcno` file, never past `limit`. From GCC 12 its words are not aligned. */
export class NotesCursor {
  at = 0;
  limit: number;
  /** Each source name once, in the order of first use. */
  readonly sources: string[] = [];
  private readonly view: DataView;
  private readonly sourceIndexes = new Map<string, number>();
  private lastSource = { at: 0, size: -1, index: 0 };

  constructor(
    private readonly bytes: Buffer,
    private readonly littleEndian: boolean,
    /** The bytes that one unit of a length stands for. */
    readonly unit: number,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.limit = bytes.length;
  }

  word(): number {
    return this.view.getUint32(this.take(4), this.littleEndian);
  }

  /** The length word here, in bytes. */
  size(): number {
    return this.word() * this.unit;
  }

  string(): string {
    const size = this.size();
    return this.decode(this.take(size), size);
  }

  /** Reads a source name of `size` bytes and gives its index. Most of a file is the same name over and over. */
  source(size: number): number {
    const at = this.take(size);
    const last = this.lastSource;
    if (size === last.size && this.sameBytes(at, last.at, size)) return last.index;
    const raw = this.bytes.toString('latin1', at, at + size);
    let index = this.sourceIndexes.get(raw);
    if (index === undefined) {
      index = this.sources.push(this.decode(at, size)) - 1;
      this.sourceIndexes.set(raw, index);
    }
    this.lastSource = { at, size, index };
    return index;
  }

  fail(found: string): never {
    throw new BadNotes(`has ${found} at offset 0x${this.at.toString(16)}`);
  }

  cut(): never {
    throw new BadNotes(`ends inside a record, after ${this.bytes.length} bytes`);
  }

  private take(size: number): number {
    const { at } = this;
    if (size > this.limit - at) {
      if (this.limit === this.bytes.length) this.cut();
      this.fail('a record that is shorter than its content');
    }
    this.at = at + size;
    return at;
  }

  private sameBytes(first: number, second: number, size: number): boolean {
    const { view, bytes } = this;
    let left = size;
    for (; left >= 4; left -= 4) if (view.getInt32(first + left - 4) !== view.getInt32(second + left - 4)) return false;
    for (; left > 0; left--) if (bytes[first + left - 1] !== bytes[second + left - 1]) return false;
    return true;
  }

  private decode(at: number, size: number): string {
    const { bytes } = this;
    let end = at + size;
    while (end > at && bytes[end - 1] === 0) end--;
    const text = bytes.toString('utf8', at, end);
    return text.includes('\ufffd') ? decodeText(bytes.subarray(at, end)) : text;
  }
}
