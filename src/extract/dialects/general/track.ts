import { isWrapped, type Line } from '../../console/line.js';
import { holdsFunction } from '../../repair/digit-salvage.js';
import { BASE64, HEX } from '../../repair/encodings.js';
import { PATIENCE } from '../dialect.js';
import { type Start, start } from '../found.js';
import { type Layout, type Payload, sharedWords } from './layout.js';
import type { Magic } from './magic.js';
import type { Name } from './naming.js';
import { ObjectText } from './object-text.js';
import type { Row } from './reading.js';
import { type Ending, mayGoOn, type Settler } from './settler.js';

/** How many foreign lines in a row end a run of objects, if the last is whole. */
export const REACH = 16;
/** A run with this many objects and names, or characters, is decided on by its start. */
const MAX_ITEMS = 2000;
const MAX_SIZE = 8 << 20;

const rowOf = ({ text, pure }: Payload, { number }: Line): Row => ({ text, pure, line: number });

/**
 * Gathers the objects and names that one board prints in one layout, until the run of them ends. Only then is it known
 * which name is whose.
 *
 * | While        | On                                      | Then                                         |
 * | ------------ | --------------------------------------- | -------------------------------------------- |
 * | any          | a magic                                 | in an object                                 |
 * | in an object | a name; a foreign line, if it is whole  | between objects                              |
 * | between      | digits                                  | in an object whose start is lost             |
 * | any          | many foreign lines, another form, a boot | the run is settled, and nothing is gathered |
 */
export class Track {
  private objects: ObjectText[] = [];
  private gaps: Name[][] = [[]];
  private open: ObjectText | undefined;
  private lastRow: { line: Line; payload: Payload } | undefined;
  /** Foreign lines since the last row. */
  private idle = 0;
  private items = 0;
  private size = 0;
  private rows = 0;
  /** A part of the run has been settled. */
  private continued = false;
  private mostShared = 0;
  busy = false;
  /** The latest line that it has seen. */
  seen = 0;

  constructor(
    readonly layout: Layout,
    private readonly settler: Settler,
  ) {}

  /** Whether a banner or a mark with these words before it may be of this board. */
  mayBeOf(words: readonly string[]): boolean {
    const label = Math.max(this.settler.label.length, Math.min(this.mostShared, 1));
    return sharedWords(this.layout.words, words) >= Math.min(label, words.length);
  }

  begin(line: Line, magic: Magic, start: Start, path: string | undefined): void {
    if (this.items > MAX_ITEMS || this.size > MAX_SIZE) this.settle('more');
    this.busy = true;
    this.seen = line.number;
    this.start(start, path, false);
    this.add(line, this.layout.firstPayloadOf(line.text, magic));
  }

  /** Whether the open object is a stream, in which an image's magic starts nothing. */
  get inStream(): boolean {
    return this.open !== undefined && this.layout.magic.stream;
  }

  /** Only one line has shown the layout so far. */
  get isNew(): boolean {
    return this.rows === 1;
  }

  get hasNames(): boolean {
    return this.gaps.some(({ length }) => length > 0);
  }

  /** @returns Whether the line was data. */
  takeRow(line: Line, payload: Payload, path: string | undefined): boolean {
    if (!payload.prefixed && !this.continues(line, payload)) return false;
    const isData =
      payload.pure ||
      (path !== undefined && /^(?:\d|YW|Z2)/.test(payload.text)) ||
      /0{8}|A{6}|^[0-9a-fA-F]{24}/.test(payload.text);
    if (path !== undefined && this.open?.path !== path) this.open = undefined;
    // A word may be all digits, and must not hold a run open.
    const isWord = /^[A-Za-z][a-z]+$/.test(payload.text) && !/^(?:[a-f]{2})+$/.test(payload.text);
    if (isData && !isWord) {
      if (!this.open) this.start(start(line.number), path, true);
      this.add(line, payload);
      return true;
    }
    // It may be a part of a row that a message has split.
    this.open?.add(rowOf(payload, line));
    this.lastRow = { line, payload };
    return false;
  }

  takeName(path: string, words: readonly string[], start: Start): void {
    const shared = sharedWords(words, this.layout.words);
    const own = words.slice(shared).filter((word) => !/^[0-9a-f]+$/i.test(word));
    const marker = [shared, ...own.map((word) => word.replace(/\d/g, ''))].join(' ');
    // With less of the label than earlier names, it may be another board's, and this board's object goes on.
    if (shared >= this.mostShared) this.open = undefined;
    this.mostShared = Math.max(this.mostShared, shared);
    this.gaps.at(-1)!.push({ path, start, marker, shared, fromData: this.idle, toData: -this.idle });
    if (++this.items > 2 * MAX_ITEMS) this.settle('text');
  }

  takeOther(line: Line): void {
    const { magic, spelling } = this.layout;
    const encoding = magic.kind === 'hex' ? HEX : BASE64;
    const runs = line.text.length < 40 ? null : spelling.compact(line.text).match(encoding.run);
    const text = runs?.find((run) => run.length >= 32 && holdsFunction(run, encoding));
    // A fault has hit the prefix of these digits, and perhaps the name and the start of their object.
    if (text && (!this.open || this.open.isComplete())) {
      this.start(start(line.number), undefined, true);
      return this.add(line, { text, pure: true, prefixed: false });
    }
    const { open } = this;
    // An image may be whole and still have its end word to come.
    const isOver = ++this.idle === 1 ? open?.isClosed() : this.idle === REACH && open?.isComplete();
    if (isOver) this.open = undefined;
    if (this.idle > (this.open && !this.open.headless ? PATIENCE : REACH)) this.settle('text');
  }

  interrupt(reason: 'boot' | 'end' | 'pause'): void {
    if (reason === 'pause') return this.pause();
    if (this.open && reason === 'boot') this.open.cut = this.idle === 0;
    if (this.gaps.at(-1)!.length > 0) this.settle('name');
    else this.settle(this.idle === 0 ? 'nothing' : 'text');
  }

  settle(ending: Ending): void {
    const { objects, gaps, continued } = this;
    const last = gaps.at(-1)!;
    // The name before a known form's data is that form's, unless this run has had such names.
    const isOwn = (gap: readonly Name[]): boolean => gap.some(({ marker }) => marker === last.at(-1)?.marker);
    if (ending === 'data' && !gaps.slice(0, -1).some(isOwn)) last.pop();
    const waiting = this.settler.settle({ objects, gaps, continued, ending });
    this.objects = [];
    this.gaps = [[...waiting]];
    this.open = this.lastRow = undefined;
    this.items = this.size = 0;
    this.continued = this.busy = mayGoOn(ending);
    if (!this.busy) this.idle = 0;
  }

  /** The input has fallen silent. What is whole and has its name is passed on. */
  private pause(): void {
    const { magic, hasPath } = this.layout;
    if (this.objects.length === 0 || (this.open && !this.open.isComplete())) return;
    const isNamed = magic.stream || hasPath || this.gaps[0]!.length > 0 || this.gaps.at(-1)!.length > 0;
    if (isNamed) this.settle('pause');
  }

  private start(start: Start, path: string | undefined, headless: boolean): void {
    for (const name of this.gaps.at(-1)!) name.toData += this.idle;
    this.open = new ObjectText(this.layout.magic, start, path, headless);
    this.objects.push(this.open);
    this.gaps.push([]);
    this.items++;
  }

  private add(line: Line, payload: Payload): void {
    this.open!.add(rowOf(payload, line));
    this.size += payload.text.length;
    if (!this.open!.headless) this.rows++;
    this.lastRow = { line, payload };
    this.idle = 0;
  }

  /** Whether digits without the prefix go on with the open object: a wrapped or split line, or a form's later rows. */
  private continues(line: Line, { text }: Payload): boolean {
    const { open, lastRow } = this;
    if (!open || !lastRow) return false;
    if (this.idle === 0 && (isWrapped(lastRow.line, line) || text.length === open.rows[0]?.text.length)) return true;
    return text.length >= 24 || /000|AAA|^(?:00?|AA?)=*$|^=+$/.test(text) || !lastRow.payload.pure;
  }
}
