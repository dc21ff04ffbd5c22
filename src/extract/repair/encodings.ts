/** A way of printing bytes as digits. */
export interface Encoding {
  /** Removes what the encoding allows between digits. */
  compact(text: string): string;
  /** The digits, from zero up. */
  readonly alphabet: string;
  /** Matches any character that is no digit. */
  readonly foreign: RegExp;
  /** Matches a run of digits; global. */
  readonly run: RegExp;
  /** `digits` digits make `bytes` bytes. */
  readonly digits: number;
  readonly bytes: number;
  /** A run this long is no word of a log message. */
  readonly long: number;
  /** The most digits that a word of a log message is taken to have at its edge. */
  readonly word: number;
  /** Matches a run of zero digits, which images are full of and words are not. */
  readonly zeros: RegExp;
  /** Matches digits that end in a zero byte, as images do. */
  readonly zeroEnd: RegExp;
  decode(digits: string): Buffer;
  /** How to read the lines if the first ends in padding, and so each may. */
  readonly padded?: Encoding;
}

function swapNibbles(bytes: Buffer): Buffer {
  for (let index = 0; index < bytes.length; index++) bytes[index] = (bytes[index]! << 4) | (bytes[index]! >> 4);
  return bytes;
}

const withoutSpaces = (text: string): string =>
  text.includes(' ') || text.includes('\t') ? text.replace(/[ \t]+/g, '') : text;

export const HEX: Encoding = {
  compact: withoutSpaces,
  alphabet: '0123456789abcdef',
  foreign: /[^0-9a-fA-F]/,
  run: /[0-9a-fA-F]+/g,
  digits: 2,
  bytes: 1,
  long: 24,
  word: 6,
  zeros: /000/,
  zeroEnd: /0$/,
  decode: (digits) => Buffer.from(digits, 'hex'),
};

/** Also as a C array has it: `0x61, 0x64`. */
export const LISTED_HEX: Encoding = { ...HEX, compact: (text) => text.replace(/0x|[\s,]+/g, '') };

export const DOTTED_HEX: Encoding = { ...HEX, compact: (text) => withoutSpaces(text).replaceAll('.', '00') };

export const HEX_LOW_FIRST: Encoding = { ...HEX, decode: (digits) => swapNibbles(HEX.decode(digits)) };

/** `a` to `p`, low nibble first. */
export const LETTERS: Encoding = {
  ...HEX,
  compact: (text) => text.trim(),
  alphabet: 'abcdefghijklmnop',
  foreign: /[^a-p]/,
  run: /[a-p]+/g,
  word: 7,
  zeros: /aaa/,
  zeroEnd: /a$/,
  decode(digits) {
    const bytes = Buffer.alloc(digits.length >> 1);
    for (let index = 0; index < bytes.length; index++) {
      bytes[index] = (digits.charCodeAt(2 * index) - 97) | ((digits.charCodeAt(2 * index + 1) - 97) << 4);
    }
    return bytes;
  },
};

export const BASE64: Encoding = {
  compact(text) {
    const trimmed = text.trim();
    return trimmed.endsWith('=') ? trimmed.slice(0, trimmed.endsWith('==') ? -2 : -1) : trimmed;
  },
  alphabet: 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/',
  foreign: /[^0-9a-zA-Z+/]/,
  run: /[0-9a-zA-Z+/]+/g,
  digits: 4,
  bytes: 3,
  long: 24,
  word: 20,
  zeros: /AAA/,
  zeroEnd: /A$/,
  decode: (digits) => Buffer.from(digits, 'base64'),
};

/** The bytes of a line of base64 that is padded by itself, as hex. Any other line gives a sign that is no digit. */
export function paddedAsHex(line: string): string {
  const groups = line.trim().split(/(?<==)(?!=)/);
  const isWhole = (group: string): boolean => group.length % 4 === 0 && /^[0-9a-zA-Z+/]*={0,2}$/.test(group);
  return groups.every(isWhole) ? groups.map((group) => BASE64.decode(group).toString('hex')).join('') : '?';
}

/** Also with each line padded by itself, as when firmware prints each callback at once. */
export const ANY_BASE64: Encoding = { ...BASE64, padded: { ...HEX, compact: paddedAsHex } };

/** The bytes that this many digits hold, or -1 if a digit would be left over. */
export function byteCount({ digits, bytes }: Encoding, count: number): number {
  return count % digits === 1 ? -1 : Math.floor((count * bytes) / digits);
}

/** The bytes of a text that is all digits. Node's decoders skip or stop at anything else, which shows in the length. */
export function decodeIfPure(encoding: Encoding, digits: string): Buffer | undefined {
  // They see only the low byte of a character. V8 knows without a search that most strings have no wider one.
  const native = encoding !== LETTERS && !/[^\0-\xff]/.test(digits) && !digits.includes('-') && !digits.includes('_');
  if (!native && encoding.foreign.test(digits)) return undefined;
  const bytes = encoding.decode(digits);
  return bytes.length === byteCount(encoding, digits.length) ? bytes : undefined;
}
