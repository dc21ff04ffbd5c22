import { excerpt, plural } from '../../events/diagnose.js';
import { isShifted } from '../../gcov/image.js';
import type { Fault } from '../../gcov/records.js';
import { weighChecksum } from './checked-recovery.js';
import { salvageDigits } from './digit-salvage.js';
import type { DigitText, Piece } from './digit-text.js';
import { byteCount } from './encodings.js';
import {
  fitSplitLines,
  isPure,
  joinPieces,
  possibleReadings,
  twoSidedPlaces,
  widthOf,
  withoutTrailingWords,
} from './readings.js';
import { type Attempt, type DigitRules, readDigits, type ValidImage } from './read-digits.js';
import { type Finding, findingOf, type ImageFault, isUnplaced, leftOut, type Recovery } from './recovery.js';

/** How many digits may be decoded in search of a repair. */
const REPAIR_BUDGET = 48 << 20;

/** Turns the text of a form without offsets into images: as it stands, repaired, or salvaged. */
export function recoverDigits(text: DigitText, rules: DigitRules): Recovery[] {
  if (text.overflowed) return [leftOut({ code: 'limit', detail: 'is larger than 64 MiB' })];
  const { encoding, firstLine } = text;
  const checked = rules.checksum && true;
  const accept = (images: ValidImage[], finding?: Finding): Recovery[] =>
    images.map(({ path, image, endWord, otherLayout, swapVotes, firstReading }, index) => ({
      path,
      image,
      endWord,
      otherLayout,
      swapVotes,
      firstReading,
      checked,
      finding: index === 0 ? finding : undefined,
    }));
  const single = firstLine && text.pieces.length === 1 ? readDigits(firstLine, firstLine.length, rules) : undefined;
  if (single && !('fault' in single) && single.stale === 0) return accept(single.images);
  const pieces = rules.openEnded && text.pieces.length > 1 ? withoutTrailingWords(text.pieces, encoding) : text.pieces;
  const width = pieces.every(isPure) ? undefined : widthOf(pieces);
  if (width) fitSplitLines(pieces, width, encoding);

  const attempt = (digits: string): Attempt =>
    readDigits(encoding.decode(digits), byteCount(encoding, digits.length), rules);
  const plain = attempt(joinPieces(pieces));
  const masked = text.masked !== undefined && rules.size === undefined && !rules.checksum;
  const sure = rules.checksum !== undefined || twoSidedPlaces(pieces, encoding).length === 0;
  if (!('fault' in plain) && plain.stale === 0 && !masked && sure)
    return accept(plain.images, text.intruder && repairNotice(text, pieces));
  if (rules.trial) return [];

  const { repaired, rightLength = false } = masked ? {} : repair(pieces, text, rules, attempt);
  if (repaired) return accept(repaired, repairNotice(text, pieces));
  // A last line that does not end in zeros was taken for a word, but may be the end of an image after all.
  if (pieces.length < text.pieces.length) {
    const longer = attempt(joinPieces(text.pieces.slice(0, pieces.length + 1)));
    if (!('fault' in longer) && longer.stale === 0) return accept(longer.images);
  }
  if (!('fault' in plain) && plain.stale > 0 && !text.intruder && !masked && isRegular(pieces)) {
    const detail = `has ${plural(plain.stale, 'byte')} behind its end word; they are taken for the rest of an older file`;
    return accept(plain.images, { code: 'stale-bytes', detail });
  }
  const fault: ImageFault =
    'fault' in plain ? plain : { fault: 'garbled', at: 0, detail: 'has more digits than its records take' };
  const finding = describe(fault, text, pieces, rules);
  const unplaced = (isUnplaced(fault) && !masked && !rules.stream) || (fault.fault === 'checksum' && fault.at < 0);
  const recoveries = unplaced
    ? [leftOut(finding)]
    : salvageDigits(pieces, encoding, fault.lacksEndWord ? { ...rules, endWord: () => true } : rules, finding);
  if (fault.firstReading) recoveries[0] = { ...recoveries[0], firstReading: fault.firstReading };
  return rules.checksum ? weighChecksum({ recoveries, finding, rightLength }, text, rules, rules.checksum) : recoveries;
}

/** The one other reading that validates; two would mean a guess. Without one, whether any has the right length. */
function repair(
  pieces: readonly Piece[],
  { encoding, intruder }: DigitText,
  rules: DigitRules,
  attempt: (digits: string) => Attempt,
): { repaired?: ValidImage[]; rightLength?: boolean } {
  const usual = pieces.reduce((sum, { keep }) => sum + keep, 0);
  let budget = REPAIR_BUDGET;
  let rightLength = false;
  for (const rank of possibleReadings(pieces, encoding, rules.checksum !== undefined)) {
    const valid = new Map<string, ValidImage[]>();
    for (const reading of rank) {
      const length = reading.reduce((sum, { piece, from, to }) => sum + to - from - piece.keep, usual);
      const count = byteCount(encoding, length);
      if (count < 0 || (rules.size ?? count) !== count || (!rules.stream && count % 4 !== 0)) continue;
      budget -= length + 64 * pieces.length + 4096;
      if (budget < 0) return { rightLength };
      const digits = joinPieces(pieces, reading);
      const read = attempt(digits);
      rightLength ||= 'fault' in read && (read.at < 0 || (rules.size !== undefined && intruder !== undefined));
      if ('fault' in read || read.stale > 0 || read.images.some(({ image }) => image.functions.some(isShifted)))
        continue;
      // Four bytes less can pass for an image without an end word.
      const unknownEnd = read.images.some(
        ({ image, endWord }) => !endWord && rules.endWord(image.version) === undefined,
      );
      if (unknownEnd && rules.size === undefined && (reading.length > 1 || usual - length > 4)) continue;
      if (rules.checksum) return { repaired: read.images };
      valid.set(encoding.decode(digits).toString('latin1'), read.images);
    }
    if (valid.size > 0) return valid.size === 1 ? { repaired: [...valid.values()][0] } : {};
  }
  return { rightLength };
}

/** Whether all lines but the last have one length, as when no character was dropped or added. */
function isRegular(pieces: readonly Piece[]): boolean {
  return pieces.slice(1, -1).every(({ digits }) => digits.length === pieces[1]!.digits.length);
}

function repairNotice({ intruder }: DigitText, pieces: readonly Piece[]): Finding | undefined {
  if (!intruder) return { code: 'repaired', detail: 'had repeated or foreign lines in it, and is whole without them' };
  if (intruder.line > (pieces.at(-1)?.line ?? 0)) return undefined;
  return {
    code: 'repaired',
    line: intruder.line,
    detail: `had ${excerpt(intruder.text)} in it, and is whole without that`,
  };
}

function describe(fault: Fault, text: DigitText, pieces: readonly Piece[], rules: DigitRules): Finding {
  if (text.masked)
    return { code: 'masked', line: text.masked, detail: 'has digits that the CI system masked as a secret' };
  if (isUnplaced(fault) || fault.fault === 'limit') return findingOf(fault);
  if (rules.cut) return { code: 'cut', line: pieces.at(-1)?.line, detail: `is cut off: it ${fault.detail}` };
  const { intruder, encoding } = text;
  if (intruder)
    return { code: 'garbled', line: intruder.line, detail: `has ${excerpt(intruder.text)} among its digits` };
  const width = widthOf(pieces);
  let digits = (fault.at * encoding.digits) / encoding.bytes;
  const odd = pieces.slice(1, -1).find((piece) => width && isPure(piece) && piece.digits.length !== width);
  const line = (odd ?? pieces.find(({ keep }) => (digits -= keep) < 0) ?? pieces.at(-1))?.line;
  return { ...findingOf(fault, line), ...(fault.fault === 'cut' && !rules.openEnded ? { code: 'gap' } : {}) };
}
