import { appended } from './appended.js';
import { feedFunction } from './checksums.js';
import { counterKind, counterTag, FUNCTION_TAG, type FunctionCounts, type Image, type UnknownRecord } from './image.js';
import { isAllZero, zeros } from './zeros.js';

/**
 * The functions of an image in a few arrays, which is how this folder reads, digests, adds and writes them. With objects
 * for each function, a long log takes twice the time. No other folder knows this form.
 */
export interface Compact {
  /**
   * The records as in a file: a tag, a number of words, and the words. A counter record has only its tag and its number
   * of counters, which is negative for a long run of zeros. Images share this array, so it is never changed.
   */
  readonly records: Int32Array;
  /** The low word of each counter, but for those of long runs of zeros. */
  readonly lows: Int32Array;
  /** Their high words, unless all counters fit into 31 bits. */
  readonly highs: Int32Array | undefined;
  /** All counters are arcs that fit into 31 bits, as in nearly every image. */
  readonly smallArcs: boolean;
  /** The largest arc, rounded above 2^53. A negative one comes out larger than any other. */
  largestArc: number;
}

/** The larger of two counts of 31 bits. It takes no branch, which random counts would make slow. */
export const larger = (a: number, b: number): number => (b - ((b - a) & ((b - a) >> 31))) | 0;

/** From this length on, a run of zeros gets no storage, so that a length from a log costs no memory. */
const LONG_RUN = 256;

/** Which half of a 64-bit value holds its low word in this host's memory. */
export const LOW_HALF = new Int32Array(BigInt64Array.of(1n).buffer).indexOf(1);

/** Uninitialised words. Node takes small Buffers from a pool, which is far quicker than an array's own memory. */
export function pooledWords(count: number): Int32Array {
  const { buffer, byteOffset } = Buffer.allocUnsafe(4 * count);
  return new Int32Array(buffer, byteOffset, count);
}

/** Memory is taken in blocks that serve many images, since an array's own memory costs more than reading an image. */
const BLOCK_WORDS = 1 << 13;

/** Lists of words whose number is not known in advance, one behind the other. */
class WordLists {
  words = new Int32Array(0);
  /** Where in `words` the list that is being made lies. */
  private start = 0;
  private end = 0;

  /** Forgets a list that was not finished. */
  restart(): void {
    this.end = this.start;
  }

  /** Adds `count` words for the caller to fill, and gives the place of the first. */
  extend(count: number): number {
    if (this.end + count > this.words.length) this.moveToNewBlock(count);
    this.end += count;
    return this.end - count;
  }

  /** The list so far. */
  get list(): Int32Array {
    return this.words.subarray(this.start, this.end);
  }

  finish(): Int32Array {
    const { list } = this;
    this.start = this.end;
    return list;
  }

  private moveToNewBlock(more: number): void {
    const list = this.finish();
    this.words = new Int32Array(Math.max(BLOCK_WORDS, 2 * list.length + more));
    this.words.set(list);
    this.start = 0;
    this.end = list.length;
  }
}

const lasting = new WordLists();

/** A copy in blocks of its own kind, so that it keeps no block of passing images alive. */
export function lastingCopy({ records, lows, highs, smallArcs, largestArc }: Compact): Compact {
  const first = lasting.extend(lows.length);
  lasting.words.set(lows, first);
  return { records, lows: lasting.finish(), highs: highs?.slice(), smallArcs, largestArc };
}

export function sameWords(a: Int32Array, b: Int32Array): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** The records of recent images, each in the place that its first function's checksum gives. */
const recent = Array<Int32Array | undefined>(1 << 14);

/** All whole images of an object have the same records. With one array for them, later steps need not compare again. */
function sharedRecords(records: Int32Array): Int32Array {
  const place = ((records[3] ?? 0) ^ records.length) & (recent.length - 1);
  const known = recent[place];
  return known && sameWords(known, records) ? known : (recent[place] = records.slice());
}

/** Builds a {@link Compact}, record by record. */
class Compactor {
  /** The header checksum that the function records which were read so far give. */
  checksum = 0;
  private readonly records = new WordLists();
  private readonly lows = new WordLists();
  /** Has holes, and may be shorter than `lows`. */
  private highs: number[] | undefined;
  private onlyArcs = true;
  private largestArc = 0;

  start(): void {
    this.checksum = 0;
    this.records.restart();
    this.lows.restart();
    this.highs = undefined;
    this.onlyArcs = true;
    this.largestArc = 0;
  }

  record({ tag, words }: UnknownRecord): void {
    const first = this.open(tag, words.length, words.length);
    this.records.words.set(words, first);
  }

  /** Takes a function record of `length` words from `start` on. */
  functionRecord(length: number, view: DataView, start: number, littleEndian: boolean): void {
    const first = this.open(FUNCTION_TAG, length, length);
    const { words } = this.records;
    for (let word = 0; word < length; word++) words[first + word] = view.getInt32(start + 4 * word, littleEndian);
    if (length === 3) this.checksum = feedFunction(this.checksum, words[first]!, words[first + 1]!, words[first + 2]!);
  }

  /** Takes `count` counters from `start` on, each with its low word first. */
  counters(kind: number, count: number, view: DataView, start: number, littleEndian: boolean): void {
    this.open(counterTag(kind), count, 0);
    const first = this.lows.extend(count);
    const { words } = this.lows;
    let largest = 0;
    let beyond = 0;
    for (let index = 0, at = start; index < count; index++, at += 8) {
      const low = view.getInt32(at, littleEndian);
      words[first + index] = low;
      largest = larger(largest, low);
      beyond |= view.getInt32(at + 4, littleEndian) | (low >> 31);
    }
    if (beyond !== 0) largest = this.takeHighs(count, view, start, littleEndian);
    if (kind === 0) this.largestArc = Math.max(this.largestArc, largest);
    else this.onlyArcs = false;
  }

  zeros(kind: number, count: number): void {
    this.open(counterTag(kind), count < LONG_RUN ? count : -count, 0);
    this.onlyArcs &&= kind === 0;
    if (count >= LONG_RUN) return;
    const first = this.lows.extend(count);
    this.lows.words.fill(0, first, first + count);
  }

  finish(): Compact {
    const lows = this.lows.finish();
    const highs = this.highs && new Int32Array(lows.length);
    highs?.set(this.highs!);
    const smallArcs = this.onlyArcs && !highs;
    return { records: sharedRecords(this.records.list), lows, highs, smallArcs, largestArc: this.largestArc };
  }

  /** Adds the high words of the latest `count` counters, and gives the largest of those. */
  private takeHighs(count: number, view: DataView, start: number, littleEndian: boolean): number {
    const first = this.lows.list.length - count;
    let largest = 0;
    for (let index = 0, at = start; index < count; index++, at += 8) {
      const high = view.getUint32(at + 4, littleEndian);
      (this.highs ??= [])[first + index] = high | 0;
      largest = Math.max(largest, view.getUint32(at, littleEndian) + high * 2 ** 32);
    }
    return largest;
  }

  /** Starts a record, and gives the place for its `size` words. */
  private open(tag: number, length: number, size: number): number {
    const at = this.records.extend(2 + size);
    this.records.words[at] = tag;
    this.records.words[at + 1] = length;
    return at + 2;
  }
}

/** One serves all, so that images share its blocks. Nothing else may be made compact between `start` and `finish`. */
export const compactor = new Compactor();

export function toCompact(functions: Image['functions']): Compact {
  compactor.start();
  for (const counts of functions) {
    compactor.record({ tag: FUNCTION_TAG, words: counts ? [counts.ident, ...counts.checksums] : [] });
    for (const { kind, values } of counts?.counters ?? []) {
      if (isAllZero(values)) compactor.zeros(kind, values.length);
      else compactor.counters(kind, values.length, littleEndianView(values), 0, true);
    }
    for (const record of counts?.unknown ?? []) compactor.record(record);
  }
  return compactor.finish();
}

function littleEndianView(values: BigInt64Array): DataView {
  if (LOW_HALF === 0) return new DataView(values.buffer, values.byteOffset, values.byteLength);
  return new DataView(Buffer.from(values.slice().buffer).swap64().buffer);
}

/** The functions as objects, with counters of their own. */
export function expand({ records, lows, highs }: Compact): Image['functions'] {
  const halves = new Int32Array(2 * lows.length);
  for (let at = 0; at < lows.length; at++) {
    halves[2 * at + LOW_HALF] = lows[at]!;
    halves[2 * at + 1 - LOW_HALF] = highs ? highs[at]! : 0;
  }
  const { buffer } = halves;
  const functions: ((Omit<FunctionCounts, 'unknown'> & { unknown?: UnknownRecord[] }) | null)[] = [];
  let offset = 0;
  for (let at = 0; at < records.length; at = nextRecord(records, at)) {
    const tag = records[at]! >>> 0;
    const length = records[at + 1]!;
    const kind = counterKind(tag);
    if (kind >= 0) {
      const values = length < 0 ? zeros(-length) : new BigInt64Array(buffer, offset, length);
      const counts = functions.at(-1)!;
      counts.counters = appended(counts.counters, { kind, values });
      offset += 8 * Math.max(length, 0);
      continue;
    }
    const [first, end] = [at + 2, at + 2 + length];
    if (tag !== FUNCTION_TAG) (functions.at(-1)!.unknown ??= []).push({ tag, words: unsigned(records, first, end) });
    else if (length === 0) functions.push(null);
    else functions.push({ ident: records[first]! >>> 0, checksums: unsigned(records, first + 1, end), counters: [] });
  }
  return functions;
}

function unsigned(words: Int32Array, start: number, end: number): number[] {
  // A function has two checksums, and a literal is made several times quicker.
  if (end - start === 2) return [words[start]! >>> 0, words[start + 1]! >>> 0];
  return Array.from(words.subarray(start, end), (word) => word >>> 0);
}

/** The place of the record behind the one at `at`. */
export function nextRecord(records: Int32Array, at: number): number {
  return at + 2 + (counterKind(records[at]!) < 0 ? records[at + 1]! : 0);
}
