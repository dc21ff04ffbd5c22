import { ruleOf } from './counter-rules.js';
import { counterKind, GCDA_MAGIC, type Image, type UnknownRecord } from './image.js';
import { type Compact, LOW_HALF, nextRecord, pooledWords } from './compact.js';
import { compactOf } from './compact-image.js';
import { releaseOf, versionWord } from './version.js';

const HEADER_AND_END_WORDS = 6;

/** The bytes of an image, laid out as its own compiler's runtime would. */
export function writeGcda(image: Image): Buffer {
  const release = releaseOf(image.version);
  // Under an older version word, a header checksum comes from a compiler that was patched to GCC 12's layout.
  const byteLengths = (release >= 1200 || image.checksum !== 0) && !image.clang;
  const scale = byteLengths ? 4 : 1;
  const summariesLast = image.clang || release < 407;
  const hasZeroRuns = release >= 1100 && !image.clang;
  const isShortened = (kind: number): boolean => hasZeroRuns && ruleOf(release, kind) !== 'top-n';
  const compact = compactOf(image);

  let capacity =
    HEADER_AND_END_WORDS + compact.records.length + 2 * (compact.lows.length + zerosToSpell(compact, isShortened));
  for (const { words } of [...image.summaries, ...image.unknown]) capacity += 2 + words.length;
  const out = pooledWords(capacity).fill(0);

  out.set([GCDA_MAGIC, versionWord(image.version), image.stamp, byteLengths ? image.checksum : 0]);
  let used = byteLengths ? 4 : 3;
  used = put(out, used, summariesLast ? image.unknown : [...image.summaries, ...image.unknown], scale);
  used = putFunctions(out, used, compact, scale, isShortened);
  used = put(out, used, summariesLast ? image.summaries : [], scale);
  used += image.clang ? 2 : 1;

  const bytes = Buffer.from(out.buffer, out.byteOffset, 4 * used);
  return image.bigEndian === (LOW_HALF === 1) ? bytes : bytes.swap32();
}

/** Whether the runtime writes only the length of a record whose counters of this kind are all zero. */
type IsShortened = (kind: number) => boolean;

/** How many counters the file has in long runs of zeros, which the image does not store. */
function zerosToSpell({ records }: Compact, isShortened: IsShortened): number {
  let count = 0;
  for (let at = 0; at < records.length; at = nextRecord(records, at))
    if (records[at + 1]! < 0 && !isShortened(counterKind(records[at]!))) count -= records[at + 1]!;
  return count;
}

function putFunctions(
  out: Int32Array,
  start: number,
  { records, lows, highs }: Compact,
  scale: number,
  isShortened: IsShortened,
): number {
  let used = start;
  for (let at = 0, counter = 0; at < records.length; at = nextRecord(records, at)) {
    const kind = counterKind(records[at]!);
    const length = records[at + 1]!;
    const words = kind < 0 ? length : 2 * Math.abs(length);
    let anyBits = 0;
    if (kind < 0) for (let word = 0; word < words; word++) out[used + 2 + word] = records[at + 2 + word]!;
    else {
      for (let to = used + 2; to < used + 2 + 2 * length; to += 2, counter++)
        anyBits |= (out[to] = lows[counter]!) | (out[to + 1] = highs ? highs[counter]! : 0);
    }
    const zeroRun = kind >= 0 && anyBits === 0 && isShortened(kind);
    out[used] = records[at]!;
    out[used + 1] = (zeroRun ? -words : words) * scale;
    used += zeroRun ? 2 : 2 + words;
  }
  return used;
}

/** Writes records from `start` on, and gives the place behind them. */
function put(out: Int32Array, start: number, records: readonly UnknownRecord[], scale: number): number {
  let at = start;
  for (const { tag, words } of records) {
    out[at++] = tag;
    out[at++] = words.length * scale;
    for (const word of words) out[at++] = word;
  }
  return at;
}
