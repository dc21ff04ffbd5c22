import { type Line, subChannel } from './line.js';

const DATE = String.raw`\d{4}-\d\d-\d\d`;
const TIME = String.raw`\d\d:\d\d:\d\d(?:[.,]\d+)*`;
const MOMENT = String.raw`${DATE}[T ]${TIME}(?:Z|[+-]\d\d:?\d\d)?`;

/** The commonest prefix: of Jenkins, Tera Term, minicom, tio and the kernel. It has no label, and so is quick to match. */
const TIME_IN_BRACKETS = new RegExp(String.raw`\[(?:${MOMENT}|(?:\d+ )?${TIME}| *\d+\.\d+)\](?: |$)`, 'y');

/** The other prefixes by the program that writes them. The groups of a pattern are the label of a channel. */
const PREFIXES: Record<string, string> = {
  twister: String.raw`(?:${MOMENT} - twister - DEBUG|DEBUG +) ?- (?:OUTPUT|DEVICE|(QEMU \(\d+\))|PYTEST: DEBUG: ([^#]{0,40})#):`,
  'GitHub, Azure': MOMENT,
  renode: String.raw`(?:\[?${TIME}\]? )?\[(?:INFO|NOISY|DEBUG)\] ([\w./-]+): \[(?:host|virt|output)[^\]]*\]`,
  'PlatformIO, Jenkins page': `${TIME}(?: >| (?= ))?`,
  greentea: String.raw`\[\d+\.\d+\]\[CONN\]\[RXD\]`,
  'SEGGER RTT': String.raw`(0\d|1[0-5])>`,
  journalctl: String.raw`[A-Z][a-z]{2} [ \d]\d ${TIME} (\S+ [^\s:]+):`,
  'Jenkins branch': String.raw`\[([A-Za-z](?:[\w ./=,'()-]{0,78}))\]`,
  'docker compose': String.raw`([A-Za-z][\w.-]{0,79}) +\|`,
  'gh run view': String.raw`([^\t]{1,200})\t[^\t]{1,200}\t(?=${DATE}T)${MOMENT}`,
};

const PREFIX = new RegExp(`(?:${Object.values(PREFIXES).join('|')})(?: |$)`, 'y');
// Most lines of a dump start as no prefix does: with many digits, a row's offset, or a sign. Every prefix that starts
// with a word has a colon or a bar.
const BARE = /^(?:0.0.{5}:.|[\w+/]{81}|[^\w[-]|- [^{]|[a-zA-Z_][^:|]{0,200}$)/;
// A bracketed word that is a log level or a counter changes from line to line, so it is no label.
const NOT_A_LABEL =
  /^(?:trace|debug|dbg|info?|notice|warn(?:ing)?|wrn|err(?:or)?|[diwe]|(?=.*\d)[0-9a-f]{4,}|[a-z]+[ =]?\d{4,}[\d.]*\w{0,2}|t=.*|.*=[0-9a-f-]{6,}|[0-9a-f]{8}-[0-9a-f-]+)$/i;

const LAVA_START = '- {"dt": ';
const LAVA = /^- \{"dt": "[^"]*", "lvl": "(\w+)", (?:"ns": "([^"]*)", )?"msg": "(.*?)"(?:, "ns": "([^"]*)")?\}$/s;
const ESCAPES: Record<string, string> = {
  t: '\t',
  r: '',
  n: '',
  e: '',
  a: '',
  b: '',
  f: '',
  v: '',
  0: '',
  N: '',
  _: ' ',
};

/** The text of a YAML double-quoted scalar on one line, without its control characters. */
export function unescapeYaml(quoted: string): string {
  return quoted.replace(/\\(x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U000[0-9a-fA-F]{5}|.)/g, (_, escape: string) => {
    if (escape.length === 1) return ESCAPES[escape] ?? escape;
    const point = Number.parseInt(escape.slice(1), 16);
    return point < 32 && point !== 9 ? '' : String.fromCodePoint(point);
  });
}

/** A line as it is being unwrapped. */
interface Peeled {
  text: string;
  channel: string;
}

/**
 * Takes the known wrappers off a line, in whatever order they are stacked.
 * @param label The user's pattern for a board's label: its first group, or else all of it.
 * @returns `undefined` if the line is the CI system's own, and none of a board's.
 */
export function unwrap(text: string, number: number, label?: RegExp): Line | undefined {
  const line = { text, number, width: text.length, channel: '' };
  // The user's pattern may describe the line with its wrappers or without them.
  const labelled = takeLabel(line, label);
  if (!peel(line)) return undefined;
  return labelled || !takeLabel(line, label) || peel(line) ? line : undefined;
}

function takeLabel(line: Peeled, pattern?: RegExp): boolean {
  const match = pattern?.exec(line.text);
  if (!match) return false;
  line.channel = subChannel(line.channel, match[1] ?? match[0].trim());
  line.text = line.text.slice(match.index + match[0].length).replace(/^ /, '');
  return true;
}

function peel(line: Peeled): boolean {
  for (let depth = 0; depth < 16; depth++) {
    const { text } = line;
    TIME_IN_BRACKETS.lastIndex = 0;
    if (text.startsWith('[') && TIME_IN_BRACKETS.test(text)) {
      line.text = text.slice(TIME_IN_BRACKETS.lastIndex);
      continue;
    }
    if (text.length === 0 || BARE.test(text)) return true;
    if (text.startsWith(LAVA_START)) {
      const [, level, before, message, after] = LAVA.exec(text) ?? [];
      if (message === undefined || (level !== 'target' && level !== 'feedback')) return false;
      // LAVA deletes the ESC of a colour code and leaves the rest.
      line.text = unescapeYaml(message).replace(/\[[0-9;]*[mK]/g, '');
      if (level === 'feedback') line.channel = subChannel(line.channel, before ?? after ?? level);
      continue;
    }
    PREFIX.lastIndex = 0;
    const match = PREFIX.exec(text);
    if (!match) return true;
    line.text = text.slice(match[0].length);
    for (let group = 1; group < match.length; group++) {
      const label = match[group];
      if (label === 'Pipeline') return false;
      if (label && !NOT_A_LABEL.test(label)) line.channel = subChannel(line.channel, label.trim());
    }
  }
  return true;
}
