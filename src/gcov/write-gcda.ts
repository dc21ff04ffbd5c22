import { ruleOf } from './counter-rules.js';
import { flatOf, writeArcs } from './flat.js';
import { type Counters, counterTag, FUNCTION_TAG, GCDA_MAGIC, type Image, type UnknownRecord } from './image.js';
import { hasHostOrder, LOW_HALF } from './records.js';
import { releaseOf, versionWord } from './version.js';
import { isAllZero } from './zeros.js';

/** The bytes of an image, laid out as its own compiler's runtime would. */
export function writeGcda(image: Image): Buffer {
  const release = releaseOf(image.version);
  const byteLengths = release >= 1200 && !image.clang;
  const summariesLast = image.clang || release < 407;
  const isZeroRun = ({ kind, values }: Counters): boolean =>
    release >= 1100 && !image.clang && ruleOf(release, kind) !== 'top-n' && isAllZero(values);

  const flat = flatOf(image);
  const functions = flat ? [] : image.functions;
  let capacity = 6 + (flat ? 2 * flat.shape.functions.length + 2 * flat.arcs.length : 0);
  for (const { words } of [...image.summaries, ...image.unknown]) capacity += 2 + words.length;
  for (const counts of functions) {
    capacity += 3 + (counts?.checksums.length ?? 0);
    for (const counters of counts?.counters ?? [])
      capacity += 2 + (isZeroRun(counters) ? 0 : 2 * counters.values.length);
    for (const { words } of counts?.unknown ?? []) capacity += 2 + words.length;
  }

  const out = new Uint32Array(capacity);
  let used = 0;
  const open = (tag: number, words: number): void => {
    out[used++] = tag;
    out[used++] = byteLengths ? words * 4 : words;
  };
  const put = ({ tag, words }: UnknownRecord): void => {
    open(tag, words.length);
    for (let index = 0; index < words.length; index++) out[used++] = words[index]!;
  };

  for (const word of [GCDA_MAGIC, versionWord(image.version), image.stamp]) out[used++] = word;
  if (byteLengths) out[used++] = image.checksum;
  if (!summariesLast) image.summaries.forEach(put);
  image.unknown.forEach(put);
  if (flat) used = writeArcs(flat, out, used, byteLengths ? 4 : 1, release >= 1100);
  for (const counts of functions) {
    put({ tag: FUNCTION_TAG, words: counts ? [counts.ident, ...counts.checksums] : [] });
    for (const counters of counts?.counters ?? []) {
      const { kind, values } = counters;
      const zeroRun = isZeroRun(counters);
      open(counterTag(kind), (zeroRun ? -2 : 2) * values.length);
      if (zeroRun) continue;
      const halves = new Uint32Array(values.buffer, values.byteOffset, 2 * values.length);
      for (let half = 0; half < halves.length; half++) out[used++] = halves[half ^ LOW_HALF]!;
    }
    counts?.unknown?.forEach(put);
  }
  if (summariesLast) image.summaries.forEach(put);
  used += image.clang ? 2 : 1;

  const bytes = Buffer.from(out.buffer, 0, used * 4);
  return hasHostOrder(image) ? bytes : bytes.swap32();
}
