import type { Line } from '../console/line.js';
import { readGcda } from '../../gcov/read-gcda.js';
import { BASE64, HEX } from '../repair/encodings.js';
import { decodeHexGroups, type RowSyntax, RowText } from '../repair/row-text.js';
import { type Dialect, type Interruption, NAME_HINTS, type Reader, SUFFIX } from './dialect.js';
import { type Emit, loss, OVERLAP, start } from './found.js';
import { framedDialect } from './framed.js';

const NAME = String.raw`(?:[^\s"'|<>;\\]|\\.){1,4096}?${SUFFIX}(?![^\s"'|<>;])|(?<=["'])[^"']{1,4096}${SUFFIX}(?=["'])`;

/** `TOOL [OPTIONS] FILE`, `TOOL < FILE` or `cat FILE | TOOL [OPTIONS]`. */
function command(tool: string): RegExp {
  const piped = String.raw`cat +(?=[^|]{1,4096}\| *(?:busybox +)?${tool})`;
  return new RegExp(
    String.raw`(?<![\w.-])(?:${tool}(?:\s[^|;>]{0,200}?)??[\s<]|${piped})["']?(?<path>${NAME})(?!["']? *>)`,
  );
}

const ANY = /./;

/** `base64 FILE` in a shell on the target. */
export const shellBase64 = framedDialect({
  name: 'shell-base64',
  hints: NAME_HINTS,
  mention: ANY,
  sign: /base64/,
  encoding: BASE64,
  begin: command(String.raw`base64\b(?! +-d)`),
  tentative: true,
});

/** `xxd -p FILE` and `od -An FILE`, which print no offsets. */
export const shellHex = framedDialect({
  name: 'shell-hex',
  hints: NAME_HINTS,
  mention: ANY,
  sign: /xxd|\bod\b/,
  encoding: HEX,
  begin: command(String.raw`(?:xxd\b(?=.* -p)|od\b(?=.* -\w*A ?n))`),
  tentative: true,
});

const WITH_OFFSETS = command(String.raw`(?:xxd|hexdump|hd|od)\b`);
const FIRST_ROW = /\b0{6,8}:? +(?:6164 ?6367|6763 ?6461|61 64 63 67|67 63 64 61|6461 6763|062141 063543)/;
const XXD_ROW = /^\s*([0-9a-fA-F]{4,16}):(.*?)(?: {2,}.{0,32})?$/s;
const OTHER_ROW = /^\s*([0-9a-fA-F]{4,16})(?:(\s.*?)(?:\s+[|>](?:.{1,32}[|<]\s*|.{0,16}))?)?$/s;
/** How many foreign lines in a row end a dump. The prompt does too, but has no known shape. */
const REACH = 32;

/** The first row tells how the tool was set up: it holds the magic, whose bytes are known. */
function syntaxOf(first: string, commandLine: string): RowSyntax {
  const pattern = /^\s*\w+:/.test(first) ? XXD_ROW : OTHER_ROW;
  const data = pattern.exec(first)?.[2]?.trim().replace(/ +/g, ' ') ?? '';
  const base =
    /\bod\b/.test(commandLine) || /^\s*0{7}\s+0/.test(first)
      ? (/(?:-\w*A ?|radix=)([xd])/.exec(commandLine)?.[1] ?? 'o')
      : 'x';
  return { pattern, radix: base === 'x' ? 16 : base === 'd' ? 10 : 8, decode: decoderOf(data) };
}

function decoderOf(data: string): RowSyntax['decode'] {
  if (/^[0-7]{6} [0-7]{6}\b/.test(data)) return (text) => swapped(fromOctal(text, 6));
  if (/^[0-7]{3} [0-7]{3}\b/.test(data)) return (text) => fromOctal(text, 3);
  // hexdump and od -x print 16-bit words, which a little-endian target turns around.
  return /^(?:6461 6763|6367 6164)/.test(data) ? (text) => swapped(decodeHexGroups(text)) : decodeHexGroups;
}

function fromOctal(text: string, digits: 3 | 6): Buffer | undefined {
  const asHex = (octal: string): string =>
    Number(`0o${octal}`)
      .toString(16)
      .padStart(digits === 3 ? 2 : 4, '0');
  return decodeHexGroups(text.replace(/\S+/g, (octal) => (octal.length === digits ? asHex(octal) : '?')));
}

const swapped = (bytes?: Buffer): Buffer | undefined => (bytes && bytes.length % 2 === 0 ? bytes.swap16() : undefined);

interface OpenImage {
  readonly path?: string;
  readonly commandLine: string;
  text?: RowText;
  lastLine: number;
  idle: number;
}

/**
 *     # hexdump -C a.gcda
 *     00000000  61 64 63 67 ...  |adcg...|
 *     00000034
 *
 * | While       | On                                             | Then                        |
 * | ----------- | ---------------------------------------------- | --------------------------- |
 * | any         | a command line, or a first row with the magic  | in an image                 |
 * | in an image | a line with only the size, or many other lines | the image is finished       |
 * | just after  | more rows                                      | the start of a file is lost |
 */
class ShellRowsReader implements Reader {
  private image: OpenImage | undefined;
  /** How many more lines are searched for rows whose command line is lost. */
  private watched = 0;

  constructor(private readonly emit: Emit) {}

  get busy(): boolean {
    return this.image !== undefined || this.watched > 0;
  }

  takeData(line: Line): boolean {
    const { image } = this;
    if (!image || !/^\s*(?:\*\s*$|[0-9a-fA-F]{6})/.test(line.text)) return false;
    if (!image.text && !/^\s*[0-9a-fA-F]{6,16}:?(?:\s+[0-9a-fA-F]{2}|\s*$)/.test(line.text)) return false;
    const text = (image.text ??= new RowText(syntaxOf(line.text, image.commandLine)));
    const row = text.parse(line.text);
    if (row?.offset === 0 && text.rows.next > 0 && !text.rows.startsWith(row.bytes)) {
      this.finish();
      return false;
    }
    if (!row && line.text.trim() !== '*') return false;
    image.idle = 0;
    image.lastLine = line.number;
    if (row?.bytes.length !== 0 || line.text.includes(':')) text.add(line.text, line.number);
    else {
      // hexdump and od end with the size on a line of its own.
      text.unsqueeze(row.offset, line.number);
      this.finish(row.offset);
    }
    return true;
  }

  takeMark(line: Line): boolean {
    const path = WITH_OFFSETS.exec(line.text)?.groups?.path;
    const first = path ? null : FIRST_ROW.exec(line.text);
    if (!path && (!first || this.image?.text?.rows.empty)) return false;
    this.finish();
    this.emit(start(line.number));
    this.image = { path: path?.replace(/\\(.)/g, '$1'), commandLine: line.text, lastLine: line.number, idle: 0 };
    return !first || this.takeData({ ...line, text: line.text.slice(first.index) });
  }

  takeOther(line: Line): void {
    const { image } = this;
    if (!image) {
      this.watched--;
      if (!/^0{3,6}[1-9a-f]\w{1,3}:?(?: +\w{2,6}){8}/.test(line.text)) return;
      this.watched = 0;
      return this.emit(
        loss('missing-start', line.number, 'these rows belong to a file whose start is not in the log; left out'),
      );
    }
    image.text?.add(line.text, line.number);
    if (++image.idle > (image.text ? REACH : 4)) this.finish();
  }

  interrupt(reason: Interruption): void {
    const rows = this.image?.text?.rows;
    const read = reason === 'pause' && rows ? readGcda(rows.buffer.subarray(0, rows.length)) : undefined;
    if (reason !== 'pause' || (read && !('fault' in read) && read.endWord)) this.finish();
  }

  private finish(size?: number): void {
    const { image } = this;
    this.image = undefined;
    if (!image?.text) return;
    const { path, lastLine, text } = image;
    this.watched = 3;
    text.flush(true);
    const recovery = text.rows.recover({ path: path ?? '', size, closed: true, line: lastLine });
    this.emit({ type: 'image', recovery, path, lastLine });
    if (!recovery.image || recovery.damaged) this.emit(OVERLAP);
  }
}

/** `xxd`, `hexdump` and `od` in a shell on the target, named by the command line above. */
export const shellHexdump: Dialect = {
  name: 'shell-hexdump',
  hints: [...NAME_HINTS, '6164 6', '6763 6', '6461 6', '64 63 67', '63 64 61', '062141', '61646367'],
  sign: /xxd|hexdump|\b[ho]d\b|000000/,
  cue: new RegExp(`${WITH_OFFSETS.source}|${FIRST_ROW.source}`),
  mention: WITH_OFFSETS,
  yields: true,
  reader: (emit) => new ShellRowsReader(emit),
};
