import type { Dump } from '../events/events.js';
import { readCountFile, writeCountFile } from '../gcov/count-file.js';
import { flatImage, flatOf, type Shape } from '../gcov/flat.js';
import { OBJECT_SUMMARY_TAG } from '../gcov/image.js';
import { shortSummary } from '../gcov/summaries.js';
import { Spool, wordsOf } from './spool.js';

/** What a folder needs of a dump. */
export interface Spooled extends Pick<Dump, 'path' | 'id' | 'image' | 'damaged' | 'notes'> {
  readonly test: string;
  /** Which log it is from, and the how manyth dump of that log it is. */
  readonly trail: number;
  readonly position: number;
}

/** What the dumps of an object share stays in memory, once. */
interface Common extends Pick<Spooled, 'path' | 'notes'> {
  readonly index: number;
  readonly shape: Shape | undefined;
}

/** The words of a record before its texts. */
const HEAD = 7;
const wordsFor = (text: string): number => 1 + ((text.length + 1) >> 1);

function putText(words: Int32Array, start: number, text: string): number {
  let at = start;
  words[at++] = text.length;
  for (let index = 0; index < text.length; index += 2)
    words[at++] = text.charCodeAt(index) | (index + 1 < text.length ? text.charCodeAt(index + 1) << 16 : 0);
  return at;
}

/** Dumps that wait, as words: those of a flat image are copied as they are, since every dump of a log passes here. */
export class DumpSpool {
  private readonly spool = new Spool();
  private commons: Common[] = [];
  private readonly latest = new Map<string, Common>();

  get empty(): boolean {
    return this.spool.count === 0;
  }

  add({ id, image, damaged, notes, origin }: Dump, path: string, trail: number, position: number): void {
    const summary = shortSummary(image.summaries);
    const flat = summary && flatOf(image);
    let common = this.latest.get(path);
    if (!common || common.shape !== flat?.shape || common.notes !== notes) {
      common = { index: this.commons.length, path, notes, shape: flat?.shape };
      this.commons.push(common);
      this.latest.set(path, common);
    }
    const test = origin.test ?? '';
    const body = flat?.arcs ?? wordsOf(writeCountFile(image));
    const at = this.spool.reserveWords(HEAD + wordsFor(id) + wordsFor(test) + body.length);
    const { words } = this.spool;
    words[at] = common.index;
    words[at + 1] = trail;
    words[at + 2] = position;
    words[at + 3] = damaged ? 1 : 0;
    words[at + 4] = summary?.[0] ?? 0;
    words[at + 5] = summary?.[1] ?? 0;
    words[at + 6] = flat?.largest ?? 0;
    words.set(body, putText(words, putText(words, at + HEAD, id), test));
  }

  *[Symbol.iterator](): Generator<Spooled> {
    for (const record of this.spool) {
      const words = wordsOf(record);
      const [index, trail, position, damaged, runs, sumMax, largest] = words.subarray(0, HEAD) as unknown as number[];
      let at = HEAD;
      const nextText = (): string => {
        const length = words[at++]!;
        let text = '';
        for (; text.length < length; at++) text += String.fromCharCode(words[at]! & 0xffff, words[at]! >>> 16);
        return text.slice(0, length);
      };
      const [id, test] = [nextText(), nextText()];
      const { path, notes, shape } = this.commons[index!]!;
      const summaries = [{ tag: OBJECT_SUMMARY_TAG, words: [runs! >>> 0, sumMax! >>> 0] }];
      const read = shape
        ? { image: flatImage({ shape, arcs: words.subarray(at), largest: largest! }, summaries) }
        : readCountFile(path, record.subarray(4 * at));
      if ('fault' in read) throw new Error(`${path} was written wrongly: it ${read.detail}`);
      yield { path, notes, id, test, image: read.image, damaged: damaged === 1, trail: trail!, position: position! };
    }
  }

  clear(): void {
    this.spool.clear();
    this.commons = [];
    this.latest.clear();
  }
}
