import type { Dump, LogPosition } from '../../events/events.js';
import { PathMap } from '../../events/path-map.js';
import { putTogether, takeApart } from '../../gcov/image-parts.js';
import { numbersOf, Spool, wordsOf } from '../spool.js';

// Every dump of a log passes both spools. They hold numbers, as spelling JSON would take a tenth of the call's time.

/** What a folder needs of a dump. One that a user's stage made up has no `log`. */
export interface PendingDump extends Pick<Dump, 'path' | 'id' | 'image' | 'damaged' | 'notes'> {
  readonly log?: Pick<LogPosition, 'number' | 'position'>;
  readonly test: string;
}

/** A dump as it was read, also if no stage let it through. */
export interface ReadDump extends Pick<LogPosition, 'number' | 'position'>, Pick<Dump, 'id' | 'path'> {
  /** 0 in binary input. */
  readonly line: number;
  readonly textBefore: number;
}

/** A number for each of the texts that come again and again, such as paths. */
class Texts {
  private readonly numbers = new PathMap<number>();

  numberOf(text: string): number {
    return this.numbers.get(text) ?? this.numbers.set(text, this.numbers.paths.length);
  }

  at(number = 0): string {
    return this.numbers.paths[number]!;
  }
}

/** Takes a spool's records one by one, for entries that have several. */
function* entriesOf(spool: Spool): Generator<[first: Buffer, next: () => Buffer]> {
  const records = spool[Symbol.iterator]();
  for (const first of records) yield [first, () => records.next().value as Buffer];
}

export class ReadDumpSpool {
  private readonly spool = new Spool();
  private readonly texts = new Texts();

  add({ id, number, position, path, line, textBefore }: ReadDump): void {
    this.spool.add(id);
    this.spool.addNumbers([number, position, this.texts.numberOf(path), line, textBefore]);
  }

  *[Symbol.iterator](): Generator<ReadDump> {
    for (const [id, next] of entriesOf(this.spool)) {
      const [number = 0, position = 0, path, line = 0, textBefore = 0] = numbersOf(next());
      yield { id: id.toString(), number, position, path: this.texts.at(path), line, textBefore };
    }
  }

  clear(): void {
    this.spool.clear();
  }
}

/** Where dumps go that have one path and the same notes. */
export interface Destination extends Pick<PendingDump, 'path' | 'notes'> {
  /** Its place in the list that the spool is read with. */
  readonly number: number;
}

export class PendingDumpSpool {
  private readonly spool = new Spool();
  private readonly texts = new Texts();
  /** For each destination, the records of its latest image. They are only written when they change. */
  private latest: Int32Array[] = [];

  add({ id, image, origin, damaged = false }: Dump, to: Destination, log: PendingDump['log']): void {
    const { spool, texts } = this;
    const { version, numbers, records, lows, highs } = takeApart(image);
    const isNew = this.latest[to.number] !== records;
    this.latest[to.number] = records;
    // A stage in plain JavaScript may make up a dump without an id.
    spool.add(id || '');
    spool.addNumbers([
      to.number,
      texts.numberOf(origin.test ?? ''),
      texts.numberOf(version),
      +damaged,
      +isNew,
      +!!highs,
      log?.number ?? -1,
      log?.position ?? 0,
    ]);
    spool.addNumbers(numbers);
    if (isNew) spool.addWords(records);
    spool.addWords(lows);
    if (highs) spool.addWords(highs);
  }

  *read(destinations: readonly Destination[]): Generator<PendingDump> {
    const { texts } = this;
    const latest: Int32Array[] = [];
    for (const [id, next] of entriesOf(this.spool)) {
      const [to = 0, test, version, damaged, isNew, hasHighs, number = 0, position = 0] = numbersOf(next());
      const numbers = numbersOf(next());
      // A copy, which keeps no page of the spool alive.
      if (isNew) latest[to] = wordsOf(next()).slice();
      const [lows, highs] = [wordsOf(next()), hasHighs ? wordsOf(next()) : undefined];
      const image = putTogether({ version: texts.at(version), numbers, records: latest[to]!, lows, highs });
      const { path, notes } = destinations[to]!;
      const log = number < 0 ? undefined : { number, position };
      yield { id: id.toString(), path, notes, test: texts.at(test), damaged: damaged === 1, log, image };
    }
  }

  clear(): void {
    this.spool.clear();
    this.latest = [];
  }
}
