import { BASE64 } from '../../repair/encodings.js';
import { HEX_MARK, type Magic } from './magic.js';
import { PATH } from './names.js';

/** How a form writes its digits, and what it prints behind them. */
export interface Spelling {
  readonly suffix: string;
  /** Nothing stands between the digits. */
  readonly packed: boolean;
  /** The digits of a whole line, as far as they can be told from its words. */
  readonly compact: (text: string) => string;
  /** Takes the suffix and the separators off the rest of a line. What is no digit stays, for a repair to judge. */
  digitsOf(rest: string): { text: string; pure: boolean };
}

interface Alphabet {
  /** The digits that a text starts with, with their separators. */
  runOf(text: string): string;
  readonly compact: (text: string) => string;
  readonly pure: RegExp;
  /** Text that is rather more data than a suffix. */
  readonly data: RegExp;
}

const SEPARATORS = new RegExp(String.raw`${HEX_MARK}|[\s,]+`, 'g');
/** What ends a string, a list or a marker. A form with many lines may print it only behind the last. */
const CLOSERS = '"\'`,;)}]>\\ \t';

function withoutClosers(text: string): string {
  let end = text.length;
  while (end > 0 && CLOSERS.includes(text[end - 1]!)) end--;
  return text.slice(0, end);
}

/** @param digits The first line, from its magic on. */
function hexAlphabet(digits: string, { versioned }: Magic): Alphabet {
  const [, group = '', separator = ''] = new RegExp(String.raw`^${HEX_MARK}?([0-9a-fA-F]+)([ \t,:-]{0,2})`).exec(
    digits,
  )!;
  // A whole word is followed by the version, or else by a suffix that only looks like hex.
  const grouped = group.length < 8 || (versioned && (group.length === 8 || group.length === 16));
  const sign = separator.trim();
  // Many hexdumps have a wider gap in the middle of a row.
  const gap = /^(?:\w\w ){4,8} \w\w /.test(digits) ? ' {1,2}' : sign === '' ? '[ \\t]?' : `${sign} ?`;
  const one = String.raw`${HEX_MARK}?[0-9a-fA-F]{1,${group.length}}(?![\w.])`;
  const next = new RegExp(`(?:${gap})?${one}`, 'y');
  const whole = new RegExp(`^${HEX_MARK}?[0-9a-fA-F]*`);
  return {
    runOf(text) {
      if (!grouped) return whole.exec(text)![0];
      let end = 0;
      for (next.lastIndex = 0; next.test(text); ) end = next.lastIndex;
      return text.slice(0, end);
    },
    compact: (text) => (grouped && sign !== '' ? text.replaceAll(sign, ' ') : text).replace(SEPARATORS, ''),
    pure: /^[0-9a-fA-F]+$/,
    data: /0{10}|0000a101|01a10000/i,
  };
}

/** @param shortened L4Re writes a run of one digit as `@`, the digit, and the length of the run as a digit. */
function base64Alphabet(shortened: boolean): Alphabet {
  const run = shortened ? /^[A-Za-z0-9+/=@]*/ : /^[A-Za-z0-9+/=\\]*/;
  const lengthen = (_: string, digit: string, count: string): string => digit.repeat(BASE64.alphabet.indexOf(count));
  return {
    runOf: (text) => run.exec(text)![0].replace(/\\[rn]?(?:\\n)?$/, ''),
    // JSON may put a backslash before a slash.
    compact: (text) => (shortened ? text.replace(/@([\w+/])([A-Za-z0-9+/])/g, lengthen) : text.replaceAll('\\/', '/')),
    pure: /^[A-Za-z0-9+/=]+$/,
    data: /A{6}/,
  };
}

/** How many garbled places in a first line are passed over in search of its suffix. */
const MAX_BREAKS = 4;
const MAX_SUFFIX = 128;

/**
 * Learns the spelling from the line with the magic.
 * @param earlier That of the objects before, which stays if this line is garbled.
 */
export function spellingOf(line: string, magic: Magic, earlier?: Spelling): Spelling {
  const digits = line.slice(magic.at);
  const shortened = /\bZDATA/.test(line.slice(0, magic.at));
  const alphabet = magic.kind === 'hex' ? hexAlphabet(digits, magic) : base64Alphabet(shortened);
  const isData = (text: string): boolean => alphabet.data.test(alphabet.compact(text));
  const behindRun = (text: string): string => text.slice(alphabet.runOf(text).length).trimEnd();
  let suffix = behindRun(digits);
  if (earlier && isData(suffix)) return earlier;
  for (let breaks = 0; isData(suffix); breaks++)
    suffix = breaks < MAX_BREAKS ? behindRun(suffix.slice(1 + suffix.slice(1).search(/00|AAA/))) : '';
  const ending = endingLike(suffix);
  return {
    suffix,
    compact: alphabet.compact,
    packed: /^\w{16}/.test(digits),
    digitsOf(rest) {
      const start = rest.trim();
      const run = alphabet.runOf(start);
      const tail = start.slice(run.length);
      const cut = suffix === '' ? -1 : start.slice(-MAX_SUFFIX).search(ending);
      const body = cut < 0 ? undefined : start.slice(0, Math.max(0, start.length - MAX_SUFFIX) + cut);
      // The text column of a hexdump has no shape, and is known by what sets it off.
      const isColumn = suffix !== '' && run !== '' && tail[0] === suffix[0] && !suffix.includes(PATH) && !isData(tail);
      const text = alphabet.compact(withoutClosers(isColumn ? run : (body ?? start)));
      return { text, pure: alphabet.pure.test(text) };
    },
  };
}

/** Matches a suffix with the same signs at the end of a text. Its words may be checksums or counters. */
function endingLike(suffix: string): RegExp {
  const shape = suffix
    .slice(0, MAX_SUFFIX)
    .replace(/\s+|\w+|[^]/g, (token) => (/^\s/.test(token) ? '\\s+' : /^\w/.test(token) ? '\\w+' : escaped(token)));
  return new RegExp(/^\w/.test(suffix) ? `${suffix.slice(0, MAX_SUFFIX).replace(/\W/g, escaped)}$` : `${shape}$`);
}

const escaped = (sign: string): string => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`;
