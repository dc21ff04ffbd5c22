import { headerChecksum } from './checksums.js';
import {
  counterKind,
  FUNCTION_TAG,
  type FunctionCounts,
  functionsOf,
  type Image,
  isSummaryTag,
  MAX_IMAGE_BYTES,
  type Summary,
  type UnknownRecord,
} from './image.js';
import { hostWords, type Parsed, readFlat } from './read-flat.js';
import { type Fault, type Header, looksLikeTag, RecordReader, readHeader } from './records.js';
import { describeCompiler, hexWord, releaseOf } from './version.js';

export type { Parsed };

/** Reads and validates a `.gcda` image of GCC 3.4 or later, or of clang. */
export function readGcda(bytes: Uint8Array): Parsed | Fault {
  if (bytes.length > MAX_IMAGE_BYTES) return { fault: 'limit', at: MAX_IMAGE_BYTES, detail: 'is larger than 64 MiB' };
  const header = readHeader(bytes);
  if ('fault' in header) return header;
  return readFlat(hostWords(bytes, header), bytes.length, header) ?? readRecords(bytes, header);
}

/** Reads any image, record by record. */
export function readRecords(bytes: Uint8Array, header: Header): Parsed | Fault {
  const reader = new RecordReader(bytes, header);
  const functions: (FunctionCounts | null)[] = [];
  const summaries: Summary[] = [];
  const unknown: UnknownRecord[] = [];
  let summaryLast = false;
  for (reader.at = header.size; reader.left > 0; ) {
    if (reader.left < 4) return reader.cut();
    const tag = reader.peek();
    if (tag === 0) break;
    if (tag === FUNCTION_TAG) {
      const counts = reader.readFunction();
      if (counts && 'fault' in counts) return counts;
      if (counts?.counters.length === 0)
        return reader.left < 4 ? reader.cut() : reader.garbled('a function with no counters');
      functions.push(counts);
      continue;
    }
    if (!looksLikeTag(tag) || counterKind(tag) >= 0) return reader.garbled(`${hexWord(tag)} in place of a record`);
    const record = reader.readRaw();
    if ('fault' in record) return record;
    const owner = functions.at(-1);
    if (isSummaryTag(tag)) {
      // Only the clang that claims 4.2 writes an empty summary.
      if (record.words.length < 2 && releaseOf(header.version) >= 407)
        return reader.garbled('the end of an empty summary');
      summaries.push(record);
      summaryLast = functions.length > 0;
    } else if (!owner) unknown.push(record);
    else if (owner.unknown) (owner.unknown as UnknownRecord[]).push(record);
    else functions[functions.length - 1] = { ...owner, unknown: [record] };
  }
  const endWord = reader.left > 0;
  const clang = isClang(header, summaries, summaryLast);
  const endSize = clang && reader.left >= 8 && reader.peek(4) === 0 ? 8 : 4;
  const image = imageOf(header, clang, functions, summaries, unknown);
  const size = reader.at + (endWord ? endSize : 0);
  const fault = faultOfWhole(image, header, endWord);
  // With bytes left over, the likelier cause is a counter that was taken for the end word.
  if (size < bytes.length && (fault?.fault === 'checksum' || fault?.fault === 'header-only'))
    return reader.garbled('zeros in place of a record');
  return fault ?? { image, endWord, size };
}

/** clang puts its summary last, as GCC did only up to 4.6, and then with another length. */
export function isClang(header: Header, summaries: readonly Summary[], summaryLast: boolean): boolean {
  if (releaseOf(header.version) >= 407) return summaryLast && header.unit === 4;
  return summaries.some(({ words }) => words.length < 9);
}

export function imageOf(
  { version, stamp, checksum, bigEndian }: Header,
  clang: boolean,
  functions: Image['functions'],
  summaries: Summary[],
  unknown: UnknownRecord[],
): Image {
  return { version, stamp, checksum, bigEndian, clang, functions, summaries, unknown };
}

/** What is wrong with an image although each of its records is well formed. */
function faultOfWhole(image: Image, header: Header, endWord: boolean): Fault | undefined {
  const at = header.size;
  const functions = functionsOf(image);
  if (image.functions.length === 0 && image.summaries.length === 0 && (!endWord || image.checksum !== 0)) {
    return { fault: 'header-only', at, detail: 'is only a header, with no function' };
  }
  if (header.unit === 4 && releaseOf(image.version) >= 1200 && !image.clang) {
    return {
      fault: 'outdated-runtime',
      at,
      detail: `comes from ${describeCompiler(image)} but has the layout of GCC 11 and before`,
    };
  }
  const idents = new Set<number>();
  for (const { ident } of functions) {
    if (idents.size === idents.add(ident).size)
      return { fault: 'garbled', at, detail: `has function ${hexWord(ident)} twice` };
  }
  // The Linux kernel's dumper and its descendants write 0, and an empty record hides its function's checksums.
  if (image.checksum === 0 || functions.length < image.functions.length) return undefined;
  const actual = headerChecksum(functions);
  if (actual === image.checksum) return undefined;
  const detail = `has the header checksum ${hexWord(image.checksum)}, but its function records give ${hexWord(actual)}`;
  return { fault: 'checksum', at, detail };
}
