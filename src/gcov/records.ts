import {
  type Counters,
  counterKind,
  FUNCTION_TAG,
  type FunctionCounts,
  GCDA_MAGIC,
  isSummaryTag,
  MAX_IMAGE_BYTES,
  type UnknownRecord,
} from './image.js';
import { hexWord, releaseOf, versionText, versionWord } from './version.js';
import { zeros } from './zeros.js';

/** Why bytes are no valid image. */
export interface Fault {
  readonly fault: 'cut' | 'garbled' | 'checksum' | 'limit' | 'bad-image' | 'header-only' | 'outdated-runtime';
  /** The byte offset at which it shows. */
  readonly at: number;
  /** Completes a sentence that starts with the object's name. */
  readonly detail: string;
}

/** The fixed start of an image, and the layout that follows from it. */
export interface Header {
  readonly version: string;
  readonly stamp: number;
  readonly checksum: number;
  readonly bigEndian: boolean;
  /** The header's size in bytes. */
  readonly size: number;
  /** The bytes that one unit of a record length stands for: 4 up to GCC 11, then 1. */
  readonly unit: number;
}

/** Which half of a 64-bit value holds its low word in this host's memory. */
export const LOW_HALF = new Uint32Array(BigInt64Array.of(1n).buffer).indexOf(1);

export const hasHostOrder = ({ bigEndian }: Pick<Header, 'bigEndian'>): boolean => bigEndian === (LOW_HALF === 1);

export function wordAt(bytes: Uint8Array, at: number, bigEndian: boolean): number {
  return bigEndian
    ? ((bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!) >>> 0
    : (bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24)) >>> 0;
}

const cutHeader = (at: number): Fault => ({ fault: 'cut', at, detail: `ends inside its header, after ${at} bytes` });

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
  // The first record shows the layout better than the version word does: clang can claim any version.
  const oldLayout = release < 1200 || (fourth === FUNCTION_TAG && fifth === 3) || (isSummaryTag(fourth) && fifth === 2);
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
  // One allocation serves all counters: an array for each record costs more than the parsing.
  private readonly storage: ArrayBuffer;
  private readonly halves: Uint32Array;
  private stored = 0;
  private readonly release: number;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly header: Header,
    /** How often the same bytes may be read as counters. Bounds the work on records that overlap. */
    passes = 1,
  ) {
    this.storage = new ArrayBuffer((bytes.length >>> 3) * 8 * passes);
    this.halves = new Uint32Array(this.storage);
    this.release = releaseOf(header.version);
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  /** The word `ahead` bytes on. */
  peek(ahead = 0): number {
    return wordAt(this.bytes, this.at + ahead, this.header.bigEndian);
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
    const record = { tag: this.peek(), words: this.words(8, size) };
    this.at += 8 + size;
    return record;
  }

  /** Reads a function record with the counter records behind it; `null` for an empty record. */
  readFunction(): FunctionCounts | null | Fault {
    const size = this.bodySize();
    if (typeof size !== 'number') return size;
    if (size === 0) {
      this.at += 8;
      return null;
    }
    if (!this.fitsFunction(size)) return this.garbled(`a function record of ${size} bytes`);
    const counts: FunctionCounts = { ident: this.peek(8), checksums: this.words(12, size - 4), counters: [] };
    this.at += 8 + size;
    for (let previous = -1; this.left >= 4; ) {
      const kind = counterKind(this.peek());
      if (kind < 0) break;
      if (kind <= previous) return this.garbled('a counter record out of order');
      const counters = this.readCounters(kind);
      if ('fault' in counters) return counters;
      counts.counters.push(counters);
      previous = kind;
    }
    return counts;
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

  private readCounters(kind: number): Counters | Fault {
    const size = this.bodySize();
    if (typeof size !== 'number') return size;
    if (size % 8 !== 0 || (size < 0 && this.release < 1100)) return this.garbled(`a counter record of ${size} bytes`);
    if (this.expanded + Math.abs(size) > MAX_IMAGE_BYTES) {
      return { fault: 'limit', at: this.at, detail: 'claims more than 64 MiB of counters' };
    }
    this.expanded += Math.abs(size);
    this.at += 8;
    if (size <= 0) return { kind, values: zeros(-size / 8) };
    const { bytes, halves } = this;
    const { bigEndian } = this.header;
    const first = this.stored;
    const last = first + size / 4;
    if (last > halves.length) return this.garbled('overlapping records');
    // The low word comes first in both byte orders.
    for (let half = first, at = this.at; half < last; half++, at += 4)
      halves[half ^ LOW_HALF] = wordAt(bytes, at, bigEndian);
    this.stored = last;
    this.at += size;
    return { kind, values: new BigInt64Array(this.storage, first * 4, size / 8) };
  }

  /** The size of the record here in bytes; negative for a run of zero counters, which has no body. */
  private bodySize(): number | Fault {
    if (this.left < 8) return this.cut();
    const size = (this.peek(4) | 0) * this.header.unit;
    if (size % 4 !== 0) return this.garbled(`a record of ${size} bytes`);
    return size > this.left - 8 ? this.cut() : size;
  }

  private words(ahead: number, size: number): number[] {
    if (size === 8) return [this.peek(ahead), this.peek(ahead + 4)];
    return Array.from({ length: size / 4 }, (_, index) => this.peek(ahead + index * 4));
  }
}
