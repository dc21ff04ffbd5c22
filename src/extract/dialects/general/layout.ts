import type { Line } from '../../console/line.js';
import { tokensOf } from '../../console/prefix-shape.js';
import type { Magic } from './magic.js';
import { PATH } from './names.js';
import { type Spelling, spellingOf } from './spelling.js';

/** The part of a line that should be digits. */
export interface Payload {
  readonly text: string;
  /** It is nothing but digits. */
  readonly pure: boolean;
  /** The line has all of the prefix. One that goes on with a wrapped line has none, or only the log's own. */
  readonly prefixed: boolean;
}

/** A counter, an offset or a checksum, in decimal or hex. */
const NUMBER = String.raw`(?:\d[\w\xb5]*|[a-fA-F][0-9a-fA-F]*\b)(?:\.\d[\w\xb5]*)*`;
const isShortHex = (word: string): boolean => /^[a-f][0-9a-f]{1,2}$/i.test(word);

/** The words of a line that do not vary: the labels of its wrappers, and then those of the text. */
export function wordsOf(channel: string, text: string): string[] {
  const words = tokensOf(text, false).flatMap(({ name }) => (name === '' || isShortHex(name) ? [] : name));
  return [...(channel === '' ? [] : channel.split('\t')), ...words];
}

/** How many words two lines start with alike. */
export function sharedWords(ours: readonly string[], theirs: readonly string[]): number {
  const differing = ours.findIndex((word, index) => word !== theirs[index]);
  return differing < 0 ? ours.length : differing;
}

/**
 * What the lines of a form's data look like. The line with the magic shows it, as its digits are known.
 *
 *     cafe 0040: "61 64 63 67 2a 32 32 42" crc=9f
 *     `-prefix--'`-------digits---------'`suffix'
 */
export class Layout {
  readonly channel: string;
  words: readonly string[];
  readonly prefix: string;
  spelling: Spelling;
  /** The prefix, token by token. */
  private readonly steps: RegExp[];

  /** @param line With {@link PATH} in place of a path. */
  constructor(
    { text, channel }: Pick<Line, 'text' | 'channel'>,
    readonly magic: Magic,
  ) {
    this.channel = channel;
    this.prefix = text.slice(0, magic.at);
    this.words = wordsOf(channel, this.prefix);
    this.spelling = spellingOf(text, magic);
    this.steps = sourcesOf(this.prefix).map((source) => new RegExp(source, 'uy'));
  }

  /** The path is on the lines of the data. */
  get hasPath(): boolean {
    return this.prefix.includes(PATH) || this.spelling.suffix.includes(PATH);
  }

  /** Whether another line with a magic is of this form. */
  fits({ text, channel }: Pick<Line, 'text' | 'channel'>, { at, kind, stream }: Magic): boolean {
    if (channel !== this.channel || kind !== this.magic.kind || stream !== this.magic.stream) return false;
    const ends = this.follow(text);
    return ends.length > this.steps.length && ends.at(-1)! <= at && text.slice(ends.at(-1), at).trim() === '';
  }

  /** The digits of a line of this form. A line without the prefix has to be all digits. */
  payloadOf(text: string): Payload | undefined {
    const ends = this.follow(text);
    const prefixed = ends.length > this.steps.length;
    const full = prefixed ? this.spelling.digitsOf(text.slice(ends.at(-1))) : undefined;
    if (full) return { text: full.text, pure: full.pure, prefixed };
    for (const end of ends) {
      const rest = this.spelling.digitsOf(text.slice(end).replace(/^\s*["']/, ''));
      if (rest.pure) return { text: rest.text, pure: true, prefixed };
    }
    return undefined;
  }

  /** The digits of a line with a magic. Each shows the spelling anew, so that a garbled one harms only its own object. */
  firstPayloadOf(text: string, magic: Magic): Payload {
    this.spelling = spellingOf(text, magic, this.spelling);
    return { ...this.spelling.digitsOf(text.slice(magic.at)), prefixed: true };
  }

  /**
   * `row0: ` may be a counter or a board's label. It is a counter if the second row has the next number.
   * @param isLabel Whether a word has come in other lines too.
   */
  learnCounter(text: string, isLabel: (word: string) => boolean): void {
    const ends = this.follow(text);
    const [, word = '', stem = '', number = ''] = /^\s*(([A-Za-z_]+)(\d+))/.exec(text.slice(ends.at(-1))) ?? [];
    const at = ends.length - 1;
    const step = this.steps[at];
    const first = stem + String(Number(number) - 1).padStart(number.length, '0');
    if (!step || !this.words.includes(first) || isLabel(word) || isLabel(first)) return;
    this.steps[at] = new RegExp(String.raw`\s*${stem}[0-9a-fA-F]+`, 'uy');
    const payload = this.payloadOf(text);
    if (payload?.prefixed && payload.pure) this.words = this.words.filter((own) => own !== first);
    else this.steps[at] = step;
  }

  /** Where the text ends with none of the prefix's tokens, with the first, and so on for as long as it has them. */
  private follow(text: string): number[] {
    const ends = [0];
    for (const step of this.steps) {
      step.lastIndex = ends.at(-1)!;
      if (!step.test(text)) break;
      ends.push(step.lastIndex);
    }
    return ends;
  }
}

/** A pattern for each token of a prefix. */
function sourcesOf(prefix: string): string[] {
  // Where the digits touch the prefix, only its length tells where they start.
  const touching = /[A-Za-z0-9_]{0,32}$/.exec(prefix.slice(-32))![0];
  const head = prefix.slice(0, prefix.length - touching.length);
  const tokens = tokensOf(head, false);
  const sources = tokens.map(({ source, name, end }, index) => {
    const text = head.slice(tokens[index - 1]?.end ?? 0, end).trim();
    const varies = isShortHex(text) || (name === '' && /^[0-9a-f]+$/i.test(text));
    return String.raw`\s*${varies ? NUMBER : source}`;
  });
  if (touching === '') return sources;
  return [...sources, String.raw`\s*${touching.replace(/\d/g, '[0-9a-fA-F]')}`];
}
