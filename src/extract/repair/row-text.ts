import { MAX_IMAGE_BYTES } from '../../gcov/image.js';
import { OffsetRows } from './offset-rows.js';

/** How a tool spells a row: its offset, then bytes in groups. */
export interface RowSyntax {
  /** Splits a row into its offset and its data, without the column of characters. */
  readonly pattern: RegExp;
  readonly radix: number;
  /** The bytes of the data part; `undefined` if it holds anything else. */
  decode(data: string): Buffer | undefined;
}

interface Row {
  readonly offset: number;
  readonly bytes: Buffer;
}

export function decodeHexGroups(data: string): Buffer | undefined {
  return /^(?:\s*[0-9a-fA-F]{2})*\s*$/.test(data) ? Buffer.from(data.replace(/\s+/g, ''), 'hex') : undefined;
}

const MAX_ROW = 4096;
const ROW_LIKE = /^\W?[0-9a-f]{4}|[0-9a-f]{2} [0-9a-f]{2} [0-9a-f]{2}|\.{4}|[|<]$/i;

/** Reads the lines of a dump with offsets, and mends rows that a message or a terminal has split. */
export class RowText {
  readonly rows = new OffsetRows();
  /** Lines since the last good row. One of them may be a row's head. */
  private fragments: { text: string; line: number }[] = [];

  /** The latest row if it came whole, and whether a `*` has said since that more of the same are left out. */
  private repeatable: { bytes: Buffer; squeezed: boolean } | undefined;

  constructor(private readonly syntax: RowSyntax) {}

  /** Whether no damaged line waits for its other half. */
  get settled(): boolean {
    return this.fragments.length === 0;
  }

  parse(text: string): Row | undefined {
    const match = text.length < MAX_ROW ? this.syntax.pattern.exec(text) : null;
    const bytes = match && this.syntax.decode(match[2] ?? '');
    if (!bytes) return undefined;
    const offset = Number.parseInt(match[1]!, this.syntax.radix);
    // An offset that has lost digits would spoil an earlier row.
    if (offset === 0 && match[1]!.length < 6 && this.rows.next > 0) return undefined;
    return { offset, bytes };
  }

  /** Adds rows of `width` bytes each if they are whole and the next in order, and no damaged line waits. */
  addNext({ offset, bytes }: Row, width: number, line: number, size?: number): boolean {
    const whole = width === (this.rows.width || 16) || (width === bytes.length && offset + width === size);
    return whole && this.settled && this.rows.append(offset, bytes, line, width);
  }

  /**
   * @param size The image's announced size, which tells how long the last row is.
   * @returns Whether the line was a row.
   */
  add(text: string, line: number, size = Infinity): boolean {
    // All that a message has pushed to the next line may be a row's last space.
    if (text.trim() === '' && (text === '' || this.settled)) return false;
    if (text.trim() === '*' && this.repeatable) return (this.repeatable.squeezed = true);
    const alone = this.parse(text);
    // Only the second row shows that a short first one is whole.
    if (alone?.offset && this.rows.empty && this.parse(this.fragments[0]?.text ?? '')?.bytes.length === alone.offset)
      this.flush();
    if (alone) this.unsqueeze(alone.offset, line);
    const wanted = Math.min(this.rows.width || 16, size - this.rows.next);
    const isNext = (row: Row | undefined): boolean => row?.offset === this.rows.next && row.bytes.length === wanted;
    // A line with a whole offset of its own is not the rest of another.
    const row =
      isNext(alone) ||
      (alone &&
        /^\s*\w{6,}[: ]/.test(text) &&
        this.fragments.some((part) => /^\s*\w{6}/.test(part.text) && this.parse(part.text)))
        ? alone
        : (this.joined(text, isNext) ?? alone);
    const whole =
      row && (row.bytes.length >= wanted || row.offset + row.bytes.length === size || row.offset < this.rows.next);
    if (!row || !whole || row.bytes.length === 0) {
      // If this was a row, a `*` may stand for it, or end at it.
      if (text.length > 18 ? ROW_LIKE.test(text) : /^\W?[0-9a-f]{4}/i.test(text)) this.repeatable = undefined;
      if (this.fragments.length === 8) this.addDamaged(this.fragments.shift()!);
      if (text.length < MAX_ROW) this.fragments.push({ text, line });
      return row !== undefined;
    }
    if (row === alone) this.flush();
    else if (this.fragments[0]) this.rows.note(this.fragments[0].text, this.fragments[0].line);
    this.fragments = [];
    this.rows.add(row.offset, { bytes: row.bytes, line }, text);
    this.repeatable = { bytes: row.bytes, squeezed: false };
    return true;
  }

  /** Fills in the rows that a `*` stands for, up to the next offset. */
  unsqueeze(offset: number, line: number): void {
    const { repeatable, rows } = this;
    if (!repeatable?.squeezed) return;
    const { bytes } = repeatable;
    this.repeatable = undefined;
    if (offset > MAX_IMAGE_BYTES || bytes.length !== rows.width || (offset - rows.next) % bytes.length !== 0) return;
    for (let at = rows.next; at < offset && at === rows.next; at += bytes.length) rows.add(at, { bytes, line }, '*');
  }

  /** Gives up on mending the waiting lines. */
  flush(last = false): void {
    for (const fragment of this.fragments.splice(0))
      if (!last || this.syntax.pattern.test(fragment.text)) this.addDamaged(fragment);
  }

  /** The next row, made of the head of a waiting line and this one. The row's length decides where the head ends. */
  private joined(text: string, isNext: (row: Row | undefined) => boolean): Row | undefined {
    const tail = /^[\s0-9a-fA-F:]*/.exec(text)![0];
    if (tail.length < text.length && !/\|$|<$|  /.test(text)) return undefined;
    const heads = this.fragments.map((fragment) => fragment.text);
    for (const head of [heads.join(''), ...heads]) {
      const digits = /^[\s0-9a-fA-F:]*/.exec(head)![0].length;
      for (let keep = digits; keep > 0 && keep >= digits - 12; keep--) {
        for (const space of ['', ' ']) {
          const row = this.parse(head.slice(0, keep) + space + text);
          if (isNext(row)) return row;
        }
      }
    }
    return undefined;
  }

  private addDamaged({ text, line }: { text: string; line: number }): void {
    const short = this.parse(text);
    if (short?.bytes.length) return this.rows.add(short.offset, { bytes: short.bytes, line }, text);
    const match = this.syntax.pattern.exec(text);
    if (short || !match) return this.rows.note(text, line);
    const offset = Number.parseInt(match[1]!, this.syntax.radix);
    if (offset < this.rows.next) return this.rows.note(text, line);
    const data = (match[2] ?? '').trim();
    const width = this.rows.width || 16;
    const pairs = data.split(/ +/);
    const isByte = (pair: string): boolean => /^[0-9a-fA-F]{2}$/.test(pair);
    // With text glued to its end, a row still has all its bytes.
    const glued =
      !/[0-9a-f] $/i.test(text) &&
      pairs.length >= width &&
      pairs.slice(0, width).every(isByte) &&
      !/^[0-9a-fA-F]/.test(pairs[width] ?? '');
    const inPlace = glued || (pairs.length === width && pairs.every(({ length }) => length === 2));
    const known = inPlace ? pairs.slice(0, width) : Array<string>(width).fill('');
    const unknown = known.flatMap((pair, index) => (isByte(pair) ? [] : [index]));
    const bytes = Buffer.from(known.map((pair) => (isByte(pair) ? pair : '00')).join(''), 'hex');
    if (inPlace || offset === this.rows.next)
      this.rows.add(offset, { bytes, line, unknown: glued ? undefined : unknown }, text);
    this.rows.note(text, line);
  }
}
