import type { Checksum } from './checksum.js';
import type { DigitText } from './digit-text.js';
import { byteCount } from './encodings.js';
import { mendings } from './one-character.js';
import { type DigitRules, readDigits, type ValidImage } from './read-digits.js';
import { type Finding, leftOut, type Recovery } from './recovery.js';

/** What came of a text that does not fit its checksum, before that is weighed. */
export interface FirstReading {
  readonly recoveries: Recovery[];
  readonly finding: Finding;
  /** Without its foreign text, it has the right length. */
  readonly rightLength: boolean;
}

/**
 * A checksum is evidence both ways. If exactly one change of one character makes it fit, that is a repair. If the length
 * is right and it still fails, any digit may be wrong, whatever else is visibly so, and nothing is kept.
 */
export function weighChecksum(first: FirstReading, text: DigitText, rules: DigitRules, checksum: Checksum): Recovery[] {
  const { recoveries, finding } = first;
  const mended = onlyMending(text, rules, checksum);
  if (mended) {
    const detail = 'had one wrong character, and fits its checksum with that mended';
    return mended.map((valid, index) => ({
      ...valid,
      checked: true,
      finding: index === 0 ? { code: 'repaired', line: finding.line, detail } : undefined,
      firstReading: recoveries.find(({ path }) => path === valid.path) ?? {},
    }));
  }
  if (!recoveries.some(({ image }) => image)) return recoveries;
  if (first.rightLength || failsAtRightLength(text, rules, checksum)) {
    const detail = `${finding.detail}, and fails its checksum at the right length, so any digit may be wrong`;
    const rejected = recoveries.map((firstReading) => ({ path: firstReading.path, firstReading }));
    return [...rejected, leftOut({ code: 'checksum', line: finding.line, detail })];
  }
  // That all functions are there does not make up for a checksum that fails.
  return recoveries.map((recovery) =>
    recovery.finding?.code === 'repaired' && !rules.stream
      ? { ...recovery, damaged: true, finding: { ...finding, kept: 'all its functions, unchecked' } }
      : recovery,
  );
}

function onlyMending({ lines, encoding }: DigitText, rules: DigitRules, checksum: Checksum): ValidImage[] | undefined {
  const allows = (size: number): boolean =>
    size > 0 && (rules.size ?? size) === size && (rules.stream || size % 4 === 0);
  let only: { bytes: Buffer; images: ValidImage[] } | undefined;
  for (const bytes of mendings({ lines, encoding, checksum, allows })) {
    const read = only?.bytes.equals(bytes) ? undefined : readUnchecked(bytes, rules);
    if (read && only) return undefined;
    if (read) only = { bytes, images: read };
  }
  return only?.images;
}

/** The images, if their structure is valid. */
function readUnchecked(bytes: Buffer, rules: DigitRules): ValidImage[] | undefined {
  const read = readDigits(bytes, bytes.length, { ...rules, size: bytes.length, checksum: undefined });
  return 'fault' in read ? undefined : read.images;
}

/** Each character that is no digit is taken to stand in place of one. */
function failsAtRightLength({ lines, encoding, masked }: DigitText, rules: DigitRules, checksum: Checksum): boolean {
  const text = lines.join('');
  const garbled = encoding.foreign.test(text);
  const bytes = encoding.decode(text.replace(new RegExp(encoding.foreign, 'g'), encoding.alphabet[0]!));
  if (masked !== undefined || (!garbled && !checksum.mismatch(bytes))) return false;
  if (rules.size !== undefined) return byteCount(encoding, text.length) === rules.size;
  // Without a stated size, a valid structure tells; or lines of one length, if noise explains the structure's faults.
  const regular =
    !rules.cut && lines.length > 2 && lines.slice(1, -1).every(({ length }) => length === lines[0]!.length);
  return (garbled && regular) || readUnchecked(bytes, rules) !== undefined;
}
