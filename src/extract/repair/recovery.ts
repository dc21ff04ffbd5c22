import type { DiagnosticCode } from '../../events/codes.js';
import { plural } from '../../events/diagnose.js';
import { lacksEndWord, readCountFile } from '../../gcov/count-file.js';
import { byIdent, counterKind, FUNCTION_TAG, functionsOf, type Image, isShifted } from '../../gcov/image.js';
import type { Parsed } from '../../gcov/read-gcda.js';
import { type Fault, readHeader, wordAt } from '../../gcov/records.js';
import { type Fragment, salvage } from '../../gcov/salvage.js';

/** What there is to say about one image. */
export interface Finding {
  readonly code: DiagnosticCode;
  /** Completes a sentence that starts with the object's name. */
  readonly detail: string;
  /** The part of a damaged image that was kept. */
  readonly kept?: string;
  readonly line?: number;
}

/** What came of one object's bytes: a valid image, a finding, or both. */
export interface Recovery {
  /** The path, if the bytes themselves carry one. */
  readonly path?: string;
  readonly image?: Image;
  readonly damaged?: boolean;
  /** It was put together from the pieces of a text that did not validate. */
  readonly salvaged?: boolean;
  readonly finding?: Finding;
  /** A checksum of the form vouches for its bytes. */
  readonly checked?: boolean;
  /** Its layout is not that of its version word, and nothing in it shows which is right. */
  readonly otherLayout?: boolean;
  /** See `votesForSwap`. */
  readonly swapVotes?: number;
  /**
   * What the bytes give before their checksum, their length and the order of their halves are weighed, if that differs.
   * Dump ids are made of this image, since folders keep them and each id covers those before it.
   */
  readonly firstReading?: { readonly image?: Image };
  /** Whether the image ended in a zero word. The reader remembers that for the next. */
  readonly endWord?: boolean;
}

/** What a form knows about the bytes of an image, beyond what they say themselves. */
export interface Expectation {
  readonly path: string;
  /** A size, offsets or a checksum show that no byte is missing or added. */
  readonly vouched: boolean;
  /** The bytes never were a file, so nothing can stand behind the image. */
  readonly exact?: boolean;
  /** Whether images of this version have ended in a zero word on this channel; `undefined` before the first. */
  readonly endWord: (version: string) => boolean | undefined;
}

export interface ImageFault extends Fault, Pick<Recovery, 'firstReading'> {
  /** The fault shows that the image should end in a zero word. */
  readonly lacksEndWord?: true;
}

export function withoutEndWord(size: number): ImageFault {
  return { fault: 'cut', at: size, detail: `lacks its end word after ${size} bytes`, lacksEndWord: true };
}

/** Reads an image, and refuses what leaves bytes over, or parses only by accident of a drop or a repeat. */
export function readExpected(bytes: Buffer, expect: Expectation): Parsed | ImageFault {
  const parsed = readCountFile(expect.path, bytes);
  if ('fault' in parsed) return parsed;
  const { image, size } = parsed;
  const fault = expect.vouched ? undefined : signOfDrop(parsed, expect);
  if (fault) return fault;
  if (size === bytes.length || (!expect.exact && mayBeStale(image, bytes.subarray(size)))) return parsed;
  const detail = `goes on for ${bytes.length - size} bytes where it should end`;
  return { fault: 'garbled', at: size, detail, firstReading: expect.vouched ? parsed : undefined };
}

function signOfDrop({ image, endWord, size }: Parsed, expect: Expectation): ImageFault | undefined {
  if (!endWord && (expect.endWord(image.version) ?? isShifted(image.functions.at(-1)))) return withoutEndWord(size);
  if (endWord && image.summaries.length === 0 && expect.endWord(image.version) === false) {
    return { fault: 'garbled', at: size - 4, detail: 'ends in four zero bytes that the images before it did not have' };
  }
  // clang numbers its functions, so a drop that leaves a well-formed image still shows.
  if (
    image.clang &&
    image.functions[0]?.ident === 0 &&
    image.functions.some((counts, index) => counts?.ident !== index)
  ) {
    return { fault: 'checksum', at: 0, detail: 'lacks some of its numbered functions' };
  }
  return undefined;
}

/**
 * Only libgcov's file writer leaves the end of an older file behind, and it always writes a summary. Repeated text looks
 * the same when it puts zeros where a tag should be; the functions that were pushed behind them give it away.
 */
function mayBeStale(image: Image, tail: Buffer): boolean {
  if (image.summaries.length === 0 || tail.length % 4 !== 0) return false;
  if (image.functions.some((counts) => !counts || isShifted(counts))) return false;
  if (image.checksum !== 0) return true;
  const idents = byIdent(image);
  const word = (at: number): number => wordAt(tail, at, image.bigEndian);
  // What looks like the end word may be a function's tag that has lost its only bit.
  if (word(0) === 3 && counterKind(word(16)) === 0) return false;
  for (let at = 0; at + 12 <= tail.length; at += 4) {
    if (word(at) === FUNCTION_TAG && word(at + 4) <= 12 && word(at + 4) > 0 && !idents.has(word(at + 8))) return false;
  }
  return true;
}

/** Faults that lie in no particular place, so that no part of the image can be trusted. */
export function isUnplaced({ fault }: Fault): boolean {
  return fault === 'checksum' || fault === 'header-only';
}

export function leftOut(finding: Finding): Recovery {
  return { finding: { ...finding, detail: `${finding.detail}; left out` } };
}

export function findingOf({ fault, detail }: Fault, line?: number): Finding {
  return { code: fault, detail, line };
}

/** Salvages what is whole, and completes the finding with what was kept. */
export function salvaged(runs: readonly Fragment[], finding: Finding, endWord?: Expectation['endWord']): Recovery {
  const header = runs[0] && readHeader(runs[0].bytes);
  const result = salvage(runs, header && !('fault' in header) ? endWord?.(header.version) : undefined);
  const kept = result ? functionsOf(result.image).length : 0;
  if (!result || kept === 0) return leftOut(finding);
  const { image, seen, complete } = result;
  if (complete)
    return {
      image,
      salvaged: true,
      finding: { ...finding, code: 'repaired', detail: `${finding.detail}, but all its functions are whole` },
    };
  // Among whole functions, an absurd length is damage, not a large image.
  const code = finding.code === 'limit' ? 'garbled' : finding.code;
  const share = seen > kept ? `${kept} of at least ${seen} functions` : plural(kept, 'whole function');
  return { image, damaged: true, finding: { ...finding, code, kept: share } };
}

/** Reads bytes that arrived as a file. */
export function recoverFile(path: string, bytes: Buffer, cut = false): Recovery {
  // libgcov does not truncate its files, so bytes may be left over.
  let read = readCountFile(path, bytes);
  if (!('fault' in read) && lacksEndWord(read, cut)) read = withoutEndWord(bytes.length);
  if (!('fault' in read)) return read;
  if (isUnplaced(read)) return leftOut(findingOf(read));
  return salvaged([{ bytes, start: 0, proven: 0, last: !cut && read.fault !== 'cut' }], findingOf(read), () => true);
}
