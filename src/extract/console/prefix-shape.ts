/** The shape of a line prefix that no list knows. */
export interface PrefixShape {
  readonly pattern: RegExp;
  /** Its fixed words. Boards whose prefixes differ in those are separate channels. */
  readonly label: string;
}

interface Token {
  /** A regular expression for what may stand here on other lines. */
  readonly source: string;
  readonly name: string;
  readonly end: number;
}

const MAX_PREFIX = 200;
/** Numbers that name a board, and do not count: an IP address, or one behind a word such as `dut`. */
const BOARD = String.raw`\d{1,3}(?:\.\d{1,3}){3}\b|(?:[Dd]ut|DUT|[Bb]oard|[Pp]ort|[Nn]ode|dev|device|ch|core|cpu|slot|target|unit|rig)[=#: ]\d{1,4}\b(?![.:]\d)`;
const IS_BOARD = new RegExp(`^(?:${BOARD})$`);
const PLAIN_TOKEN = /\d[\w\xb5]*(?:\.\d[\w\xb5]*)*|\p{L}[\p{L}\d_]*|\S/gu;
/** A word keeps a short number behind a dash, as in `board-2`. */
const TOKEN = new RegExp(String.raw`${BOARD}|\p{L}[\p{L}\d_]*-\d{1,2}\b|${PLAIN_TOKEN.source}`, 'gu');
const NUMBER = String.raw`(?:\d[\w\xb5]*|[a-fA-F][0-9a-fA-F]+)(?:\.\d[\w\xb5]*)*`;
const WORD = String.raw`\p{L}[\p{L}\d_]*(?:-\d{1,2}\b)?`;
/** A word that varies may be a counter, which gains digits or turns into a number. */
const ANY_WORD = String.raw`[\p{L}\d][\p{L}\d_]*`;
const CALENDAR_OR_LEVEL =
  /^(?:mon|tue|wed|thu|fri|sat|sun|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|am|pm|trace|debug|dbg|info?|notice|warn(?:ing)?|wrn|err(?:or)?)$/i;

/** Times and counters vary. So do dates and log levels; and, when `loose`, every word. */
function classify(text: string, end: number, loose: boolean): Token {
  if (!loose && IS_BOARD.test(text)) return { source: `${text.replaceAll('.', '\\.')}(?!\\d)`, name: text, end };
  if (/^\d|^(?=.*\d)[0-9a-f]{4,}$/i.test(text)) return { source: NUMBER, name: '', end };
  if (!/^\p{L}/u.test(text)) return { source: text.replace(/[$()*+./?[\\\]^{|}]/, '\\$&'), name: '', end };
  if (loose) return { source: ANY_WORD, name: '', end };
  if (CALENDAR_OR_LEVEL.test(text)) return { source: WORD, name: '', end };
  const counted = /^(.*\D)\d{3,}$/.exec(text)?.[1];
  if (counted) return { source: String.raw`${counted}\d+`, name: counted, end };
  return { source: String.raw`${text}(?![\p{L}\d_])`, name: text, end };
}

export function tokensOf(text: string, loose: boolean): Token[] {
  const matches = text.slice(0, MAX_PREFIX).matchAll(loose ? PLAIN_TOKEN : TOKEN);
  return Array.from(matches, ({ 0: token, index }) => classify(token, index + token.length, loose));
}

function labelOfTokens(tokens: readonly Token[]): string {
  return tokens.flatMap(({ name }) => name || []).join(' ');
}

/** The label that a prefix would have. Characters outside ASCII are taken for line noise. */
export function labelOf(prefix: string): string {
  return labelOfTokens(tokensOf(prefix.replace(/[^ -~]/g, ''), false));
}

/** The text before the mark that opens a dump. It may be a prefix, a shell prompt, noise, or one behind the other. */
export class PrefixCandidate {
  private readonly tokens: readonly Token[];

  constructor(
    before: string,
    private readonly loose: boolean,
  ) {
    this.tokens = tokensOf(before, loose);
  }

  /**
   * The longest head of this text that also starts a later line of the dump.
   * @returns `null` if that line has no prefix at all, `undefined` if it is no line of the dump.
   */
  sharedWith(later: string, isDumpText: (text: string) => boolean): PrefixShape | null | undefined {
    const theirs = tokensOf(later, this.loose);
    let shared = 0;
    while (shared < this.tokens.length && this.tokens[shared]?.source === theirs[shared]?.source) shared++;
    for (; shared > 0; shared--) {
      const { end } = theirs[shared - 1]!;
      // No prefix ends inside a path or a run of digits.
      if (/^(?:[\\/.]|\w\w)/.test(later.slice(end - 1, end + 1)) || !isDumpText(later.slice(end))) continue;
      const head = this.tokens.slice(0, shared);
      // Each token is matched atomically: backtracking among neighbouring numbers would be exponential.
      const source = head.map((token, index) => `\\s*(?=(${token.source}))\\${index + 1}`);
      return { pattern: new RegExp(source.join(''), 'uy'), label: labelOfTokens(head) };
    }
    return isDumpText(later) ? null : undefined;
  }
}
