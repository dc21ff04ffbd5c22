import type { Dump, LogPosition } from '../../events/events.js';
import { PathMap } from '../../events/path-map.js';
import { ImageWords } from '../../gcov/image-words.js';
import { Spool } from '../spool.js';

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

export class ReadDumpSpool {
  private readonly spool = new Spool();
  private readonly numbers = new PathMap<number>();

  add({ id, path, origin, textBefore = 0 }: Dump, { number, position }: LogPosition): void {
    const { spool, numbers } = this;
    spool.putText(id);
    spool.put(numbers.get(path) ?? numbers.set(path, numbers.paths.length));
    spool.put(number);
    spool.put(position);
    spool.put(origin.line ?? 0);
    spool.put(textBefore);
  }

  *[Symbol.iterator](): Generator<ReadDump> {
    for (const from = this.spool.reader(); from.hasMore; ) {
      const [id, path] = [from.takeText(), this.numbers.paths[from.take()]!];
      yield { id, path, number: from.take(), position: from.take(), line: from.take(), textBefore: from.take() };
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
  private images = new ImageWords();

  add({ id, image, origin, damaged = false }: Dump, to: Destination, log: PendingDump['log']): void {
    const { spool } = this;
    // A stage in plain JavaScript may make up a dump without an id.
    spool.putText(id || '');
    spool.putText(origin.test ?? '');
    spool.put(to.number);
    spool.put(Number(damaged));
    spool.put(log?.number ?? 0);
    spool.put(log?.position ?? 0);
    this.images.write(image, to.number, spool);
  }

  *read(destinations: readonly Destination[]): Generator<PendingDump> {
    const images = new ImageWords();
    for (const from = this.spool.reader(); from.hasMore; ) {
      const [id, test, to, damaged] = [from.takeText(), from.takeText(), destinations[from.take()]!, from.take() === 1];
      const log = { number: from.take(), position: from.take() };
      const image = images.read(to.number, from);
      yield { id, path: to.path, notes: to.notes, test, damaged, log: log.position > 0 ? log : undefined, image };
    }
  }

  clear(): void {
    this.spool.clear();
    this.images = new ImageWords();
  }
}
