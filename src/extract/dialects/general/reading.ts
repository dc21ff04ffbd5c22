import { imageStarts, readNameRecord } from '../../../gcov/name-record.js';
import { type Parsed, readGcda } from '../../../gcov/read-gcda.js';
import { looksLikeTag, readHeader, wordAt } from '../../../gcov/records.js';
import { holdsFunction } from '../../repair/digit-salvage.js';
import { type Encoding, HEX } from '../../repair/encodings.js';
import { DigitImage, type Habits } from '../digit-image.js';

/** The digits of one line. */
export interface Row {
  readonly text: string;
  readonly pure: boolean;
  readonly line: number;
}

/** An object's rows in one encoding, and what can be seen of them before any repair. */
export class Reading {
  private readonly bytes: Buffer;
  /** The last image in the bytes, if it is valid and only zeros follow. */
  readonly parsed: Parsed | undefined;
  /** How many zeros those are. */
  readonly spare: number = 0;
  /** The bytes of each row, if the last is as long as the others. */
  readonly width: number | undefined;
  private readonly rows: readonly Row[];

  constructor(
    rows: readonly Row[],
    private readonly encoding: Encoding,
    private readonly firstLine: number,
  ) {
    // An image ends in a zero byte. A closing word or a checksum, which may be digits too, does not.
    const data = rows.filter(({ pure, text }) => pure && !encoding.foreign.test(encoding.compact(text)));
    const last = data.findLastIndex(({ text }) =>
      (encoding === HEX ? /(?:^|0)0$/ : /(?:^|A)A=*$/).test(text.slice(-4)),
    );
    const own = data.slice(0, last < 0 ? undefined : last + 1);
    this.bytes = encoding.decode(own.map(({ text }) => encoding.compact(text)).join(''));
    const image = this.bytes.subarray(imageStarts(this.bytes).at(-1));
    const read = readGcda(image.subarray(0, image.length & ~3));
    if (!('fault' in read) && image.subarray(read.size).every((byte) => byte === 0)) {
      this.parsed = read;
      this.spare = image.length - read.size;
    }
    const end = rows.lastIndexOf(own.at(-1)!) + 1;
    const isClosed = this.parsed?.endWord || this.parsed?.image.checksum;
    const goesOn = rows.slice(end).some(({ text, pure }) => !(isClosed && pure) && /0{6}|A{4}/.test(text));
    this.rows = this.parsed && !goesOn ? rows.slice(0, end) : rows;
    const isGarbled = rows.some(({ text, pure }) => !pure && /0000|AAA/.test(text));
    const isEven = !isGarbled && own.length > 0 && own.every(({ text }) => text.length === own[0]!.text.length);
    this.width = isEven ? this.bytes.length / own.length : undefined;
  }

  /** Whether more than a magic shows that it is coverage data. Source code may well have the magic. */
  get proven(): boolean {
    if (this.parsed || readNameRecord(this.head, 0)) return true;
    const header = readHeader(this.head);
    const tagged = !('fault' in header) && looksLikeTag(wordAt(this.head, header.size, header.bigEndian));
    return tagged || this.runs.some((run) => holdsFunction(run, this.encoding));
  }

  /** The stretches of digits between garbled places. */
  private get runs(): string[] {
    const text = this.rows.map((row) => this.encoding.compact(row.text)).join('');
    return text.match(this.encoding.run) ?? [];
  }

  private get head(): Buffer {
    return this.encoding.decode((this.runs[0] ?? '').slice(0, 1 << 14));
  }

  /** Whether it has the tag of a function's counters, in either byte order. */
  get hasCounters(): boolean {
    return ['0000a101', '01a10000'].some((tag) => this.bytes.includes(tag, 0, 'hex'));
  }

  get versioned(): boolean {
    return imageStarts(this.head.subarray(0, 8)).length > 0;
  }

  /** Whether it ends as counters do, and few other digits. */
  get endsInZeros(): boolean {
    return this.bytes.subarray(-4).equals(Buffer.alloc(4));
  }

  get rowCount(): number {
    return this.rows.length;
  }

  /** @param filledTo The form fills up an object's last row with zeros, to this many bytes. */
  image(habits: Habits, filledTo?: number): DigitImage {
    const image = new DigitImage(this.encoding, this.firstLine, habits);
    const fill = filledTo && this.width === filledTo && this.spare < filledTo ? this.spare : 0;
    // The fill could make up for bytes that are missing in the last function, so only whole rows are believed.
    if (filledTo && this.width !== filledTo)
      image.stated.size = String(filledTo * Math.ceil(this.bytes.length / filledTo));
    const { digits, bytes } = this.encoding;
    const last = this.rows.at(-1)!;
    const kept = Math.ceil((((filledTo ?? 0) - fill) * digits) / bytes);
    const rows =
      fill > 0 ? this.rows.with(-1, { ...last, text: this.encoding.compact(last.text).slice(0, kept) }) : this.rows;
    for (const { text, line } of withShortRowsJoined(rows, this.encoding))
      image.add(text, { text, number: line, width: text.length, channel: '' });
    return image;
  }
}

/**
 * Rows of a word or two are often the same as the row before. A repair would take such a row for a repeated line, and
 * by dropping it could make other damage validate.
 */
function withShortRowsJoined(rows: readonly Row[], { long, foreign }: Encoding): readonly Row[] {
  const width = rows[0]!.text.length;
  if (width >= long) return rows;
  const joined: Row[] = [];
  let follows = false;
  // Two rows that a fault has run together are too short to tell their digits from the prefix between them.
  for (const row of rows.filter(({ text, pure }) => pure || !/(?:00|AA)\w{0,6}=*$/.test(text.slice(-12)))) {
    const isUsual = row.text.length === width && !foreign.test(row.text);
    joined.push(isUsual && follows ? { ...row, text: joined.pop()!.text + row.text } : row);
    follows = isUsual;
  }
  return joined;
}
