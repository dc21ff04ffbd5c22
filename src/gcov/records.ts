import {
  counterKind,
  FUNCTION_TAG,
  GCDA_MAGIC,
  type Image,
  isSummaryTag,
  MAX_IMAGE_BYTES,
  type UnknownRecord,
} from './image.js';
import { hexWord, releaseOf, versionText, versionWord } from './version.js';
import { compactor } from './compact.js';

/** Why bytes are no valid image. */
export interface Fault {
  readonly fault: 'cut' | 'garbled' | 'checksum' | 'limit' | 'bad-image' | 'header-only';
  /** The byte offset at which it shows. */
  readonly at: number;
  /** Completes a sentence that starts with the object's name. */
  readonly detail: string;
}

/** The fixed start of an image, and the layout that follows from it. */
export interface Header extends Pick<Image, 'version' | 'stamp' | 'checksum' | 'bigEndian'> {
  /** The header's size in bytes. */
  readonly size: number;
  /** The bytes that one unit of a record length stands for: 4 up to GCC 11, then 1. */
  readonly unit: number;
}

export function wordAt(bytes: Uint8Array, at: number, bigEndian: boolean): number {
  return bigEndian
    ? ((bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!) >>> 0
    : (bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24)) >>> 0;
}

const cutHeader = (at: number): Fault => ({ fault: 'cut', at, detail: `ends inside its header, after ${at} bytes` });

/** Whether two words are the tag and length of a function or a summary, if a word counts as `scale` in a length. */
function startsRecord(tag: number, length: number, scale: number): boolean {
  return (tag === FUNCTION_TAG && length === 3 * scale) || (isSummaryTag(tag) && length === 2 * scale);
}

export function readHeader(bytes: Uint8Array): Header | Fault {
  if (bytes.length < 12) return cutHeader(bytes.length);
  const bigEndian = wordAt(bytes, 0, true) === GCDA_MAGIC;
  if (wordAt(bytes, 0, bigEndian) !== GCDA_MAGIC) {
    return { fault: 'bad-image', at: 0, detail: `starts with ${hexWord(wordAt(bytes, 0, true))}, not with "gcda"` };
  }
  const version = versionText(wordAt(bytes, 4, bigEndian));
  const release = releaseOf(version);
  if (release === 0)
    return { fault: 'bad-image', at: 4, detail: `has ${hexWord(versionWord(version))} for a compiler version` };
  const stamp = wordAt(bytes, 8, bigEndian);
  const fourth = wordAt(bytes, 12, bigEndian);
  const fifth = wordAt(bytes, 16, bigEndian);
  // The first record shows the layout better than the version word does: clang can claim any version, and a patched
  // compiler or runtime may have the layout of another.
  const oldLayout =
    release < 1200
      ? !startsRecord(fifth, wordAt(bytes, 20, bigEndian), 4) || startsRecord(fourth, fifth, 1)
      : startsRecord(fourth, fifth, 1);
  if (oldLayout || bytes.length === 12) return { version, stamp, checksum: 0, bigEndian, size: 12, unit: 4 };
  return bytes.length < 16
    ? cutHeader(bytes.length)
    : { version, stamp, checksum: fourth, bigEndian, size: 16, unit: 1 };
}

/** Whether a word has the shape of a gcov tag, known or not. */
export function looksLikeTag(word: number): boolean {
  return (word & 0xffff) === 0 && word >>> 24 !== 0;
}

/** Reads the records of an image from any offset. No length is believed before its bytes are there. */
export class RecordReader {
  at = 0;
  private expanded = 0;
  /** How many more bytes may be read as counters. */
  private budget: number;
  private readonly view: DataView;
  private readonly release: number;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly header: Header,
    /** How often the same bytes may be read as counters. Bounds the work on records that overlap. */
    passes = 1,
  ) {
    this.budget = bytes.length * passes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.release = releaseOf(header.version);
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  /** The word `ahead` bytes on. Bytes beyond the end count as zeros. */
  peek(ahead = 0): number {
    const at = this.at + ahead;
    const { bigEndian } = this.header;
    return at + 4 <= this.bytes.length ? this.view.getUint32(at, !bigEndian) : wordAt(this.bytes, at, bigEndian);
  }

  /** Whether the tag and length of a function record that is not empty stand here. */
  atFunction(): boolean {
    return this.left >= 8 && this.peek() === FUNCTION_TAG && this.fitsFunction(this.peek(4) * this.header.unit);
  }

  /** Reads any record as its words. */
  readRaw(): UnknownRecord | Fault {
    const size = this.bodySize();
    if (typeof size !== 'number') return size;
    if (size < 0) return this.garbled('a negative length');
    const record = { tag: this.peek(), words: [] as number[] };
    for (let ahead = 8; ahead < 8 + size; ahead += 4) record.words.push(this.peek(ahead));
    this.at += 8 + size;
    return record;
  }

  /** Hands a function record and the counter records behind it to the compactor. */
  readFunction(): Fault | undefined {
    const size = this.bodySize();
    if (typeof size !== 'number') return size;
    if (size !== 0 && !this.fitsFunction(size)) return this.garbled(`a function record of ${size} bytes`);
    compactor.functionRecord(size >> 2, this.view, this.at + 8, !this.header.bigEndian);
    this.at += 8 + size;
    if (size === 0) return undefined;
    let previous = -1;
    while (this.left >= 4) {
      const kind = counterKind(this.peek());
      if (kind < 0) break;
      const fault = kind > previous ? this.readCounters(kind) : this.garbled('a counter record out of order');
      if (fault) return fault;
      previous = kind;
    }
    if (previous >= 0) return undefined;
    return this.left < 4 ? this.cut() : this.garbled('a function with no counters');
  }

  garbled(found: string): Fault {
    return { fault: 'garbled', at: this.at, detail: `has ${found} at offset 0x${this.at.toString(16)}` };
  }

  cut(): Fault {
    const at = this.bytes.length;
    return { fault: 'cut', at, detail: `ends inside a record, after ${at} bytes` };
  }

  private fitsFunction(size: number): boolean {
    // Before 4.7 there is one checksum, and the clang that claims 4.2 adds the function's name.
    return this.release >= 407 ? size === 12 : size >= 8 && size <= 1 << 16;
  }

  private readCounters(kind: number): Fault | undefined {
    const size = this.bodySize();
    if (typeof size !== 'number') return size;
    if (size % 8 !== 0 || (size < 0 && this.release < 1100 && this.header.unit === 4))
      return this.garbled(`a counter record of ${size} bytes`);
    if (this.expanded + Math.abs(size) > MAX_IMAGE_BYTES) {
      return { fault: 'limit', at: this.at, detail: 'claims more than 64 MiB of counters' };
    }
    this.expanded += Math.abs(size);
    this.at += 8;
    if (size > this.budget) return this.garbled('overlapping records');
    if (size < 0) compactor.zeros(kind, -size >> 3);
    else {
      compactor.counters(kind, size >> 3, this.view, this.at, !this.header.bigEndian);
      this.budget -= size;
      this.at += size;
    }
    return undefined;
  }

  /** The size of the record here in bytes; negative for a run of zero counters, which has no body. */
  private bodySize(): number | Fault {
    if (this.left < 8) return this.cut();
    const size = (this.peek(4) | 0) * this.header.unit;
    if (size % 4 !== 0) return this.garbled(`a record of ${size} bytes`);
    return size > this.left - 8 ? this.cut() : size;
  }
}
