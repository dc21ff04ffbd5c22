import {
  counterKind,
  FUNCTION_TAG,
  type Image,
  isSummaryTag,
  MAX_IMAGE_BYTES,
  type Summary,
  type UnknownRecord,
} from './image.js';
import { type Compact, compactor, nextRecord } from './compact.js';
import { compactImage } from './compact-image.js';
import { type Fault, type Header, looksLikeTag, RecordReader, readHeader } from './records.js';
import { hexWord, releaseOf } from './version.js';

/** A valid image, and how its bytes ended. */
export interface Parsed {
  readonly image: Image;
  /** libgcov and clang close an image with a zero word; several embedded runtimes do not. */
  readonly endWord: boolean;
  /** The bytes that the image takes. libgcov does not truncate, so the end of an older file may follow. */
  readonly size: number;
  /** Its layout is not that of its version word, and no header checksum shows that the compiler itself has it. */
  readonly otherLayout?: boolean;
}

/** How many function records an image has. */
interface SeenFunctions {
  all: number;
  empty: number;
}

/** Reads and validates a `.gcda` image of GCC 3.4 or later, or of clang. */
export function readGcda(bytes: Uint8Array): Parsed | Fault {
  if (bytes.length > MAX_IMAGE_BYTES) return { fault: 'limit', at: MAX_IMAGE_BYTES, detail: 'is larger than 64 MiB' };
  const header = readHeader(bytes);
  if ('fault' in header) return header;
  const reader = new RecordReader(bytes, header);
  const summaries: Summary[] = [];
  const unknown: UnknownRecord[] = [];
  const seen: SeenFunctions = { all: 0, empty: 0 };
  let inFunction = false;
  let summaryLast = false;
  compactor.start();
  for (reader.at = header.size; reader.left > 0; ) {
    if (reader.left < 4) return reader.cut();
    const tag = reader.peek();
    if (tag === 0) break;
    if (tag === FUNCTION_TAG) {
      inFunction = reader.peek(4) !== 0;
      seen.all++;
      if (!inFunction) seen.empty++;
      const fault = reader.readFunction();
      if (fault) return fault;
      continue;
    }
    if (!looksLikeTag(tag) || counterKind(tag) >= 0) return reader.garbled(`${hexWord(tag)} in place of a record`);
    const record = reader.readRaw();
    if ('fault' in record) return record;
    if (isSummaryTag(tag)) {
      // Only the clang that claims 4.2 writes an empty summary.
      if (record.words.length < 2 && releaseOf(header.version) >= 407)
        return reader.garbled('the end of an empty summary');
      summaries.push(record);
      summaryLast = seen.all > 0;
    } else if (inFunction) compactor.record(record);
    else unknown.push(record);
  }
  const endWord = reader.left > 0;
  const clang = isClang(header, summaries, summaryLast);
  const endSize = clang && reader.left >= 8 && reader.peek(4) === 0 ? 8 : 4;
  const { version, stamp, checksum, bigEndian } = header;
  const compact = compactor.finish();
  const image = compactImage({ version, stamp, checksum, bigEndian, clang, summaries, unknown }, compact);
  const size = reader.at + (endWord ? endSize : 0);
  const fault = faultOfWhole(image, compact, compactor.checksum >>> 0, seen, header.size, endWord);
  // With bytes left over, the likelier cause is a counter that was taken for the end word.
  if (size < bytes.length && (fault?.fault === 'checksum' || fault?.fault === 'header-only'))
    return reader.garbled('zeros in place of a record');
  return fault ?? { image, endWord, size, otherLayout: !clang && hasOtherLayout(header) };
}

function hasOtherLayout({ version, unit, checksum }: Header): boolean {
  return checksum === 0 && unit !== (releaseOf(version) >= 1200 ? 1 : 4);
}

/** clang puts its summary last, as GCC did only up to 4.6, and then with another length. */
export function isClang(header: Header, summaries: readonly Summary[], summaryLast: boolean): boolean {
  if (releaseOf(header.version) >= 407) return summaryLast && header.unit === 4;
  return summaries.some(({ words }) => words.length < 9);
}

/** What is wrong with an image although each of its records is well formed. */
function faultOfWhole(
  image: Image,
  { records }: Compact,
  recordsChecksum: number,
  seen: SeenFunctions,
  at: number,
  endWord: boolean,
): Fault | undefined {
  if (seen.all === 0 && image.summaries.length === 0 && (!endWord || image.checksum !== 0)) {
    return { fault: 'header-only', at, detail: 'is only a header, with no function' };
  }
  if (image.checksum !== 0 && recordsChecksum === image.checksum) return undefined;
  const twice = repeatedIdent(records);
  if (twice !== undefined) return { fault: 'garbled', at, detail: `has function ${hexWord(twice)} twice` };
  // The Linux kernel's dumper and its descendants write 0, and an empty record hides its function's checksums.
  if (image.checksum === 0 || seen.empty > 0) return undefined;
  const detail = `has the header checksum ${hexWord(image.checksum)}, but its function records give ${hexWord(recordsChecksum)}`;
  return { fault: 'checksum', at, detail };
}

function repeatedIdent(records: Int32Array): number | undefined {
  const idents = new Set<number>();
  for (let at = 0; at < records.length; at = nextRecord(records, at)) {
    const isFunction = records[at] === FUNCTION_TAG && records[at + 1] !== 0;
    if (isFunction && idents.size === idents.add(records[at + 2]!).size) return records[at + 2]! >>> 0;
  }
  return undefined;
}
