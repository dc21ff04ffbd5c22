import type { Dump, LogPosition } from '../../events/events.js';
import { PathMap } from '../../events/path-map.js';
import { relativePath, tidyPath } from '../../events/paths.js';
import { type Destination, type PendingDump, PendingDumpSpool, ReadDumpSpool } from './dump-spools.js';
import { TrackedLog } from './tracked-log.js';

/** The first position in each log of the dumps that wait for a file. `undefined` stands for a dump without a log. */
type Firsts = Map<TrackedLog | undefined, number>;

/** Where an object goes below the folder, if it goes there. */
export type Namer = (object: Pick<Dump, 'path' | 'notes'>) => string | undefined;

/**
 * The dumps of a call that a folder has not got yet. They are kept one by one, since only the folder's ledger, read
 * under its lock, tells which of them it has counted before.
 */
export class PendingDumps {
  /** By their number. */
  readonly logs: TrackedLog[] = [];
  /** The names of the inputs that were read, also those without a dump. */
  readonly inputs = new Set<string>();
  /** The input in which a log of a version 1 ledger was found to start, by the place of that log's first dump. */
  readonly version1Starts = new Map<string, string>();
  /** For each file that a dump of this call was for. */
  private readonly files = new Map<string, Firsts>();
  private readonly dumps = new PendingDumpSpool();
  private readonly destinations = new Map<string, Destination & { firsts: Firsts }>();
  /** The latest destination of each path. */
  private readonly byPath = new PathMap<Destination & { firsts: Firsts }>();
  readonly read = new ReadDumpSpool();

  /** The files that dumps wait for. */
  get names(): string[] {
    return [...this.files].flatMap(([name, { size }]) => (size > 0 ? name : []));
  }

  /** Takes every dump as it is read, before any stage. */
  noteRead(dump: Dump, log: LogPosition, fromDevice: boolean): void {
    (this.logs[log.number] ??= new TrackedLog(dump, log.start, fromDevice)).noteRead(dump);
    this.read.add(dump, log);
  }

  /** Takes a dump that has passed the stages. */
  add(dump: Dump, nameOf: Namer): void {
    const { path, notes, log } = dump;
    let to = this.byPath.get(path);
    if (!to || to.notes !== notes) {
      const name = nameOf(dump);
      if (name === undefined) return;
      const firsts: Firsts = this.files.get(name) ?? new Map();
      const key = `${name}\0${notes}`;
      to = this.destinations.get(key) ?? { path: name, notes, number: this.destinations.size, firsts };
      this.destinations.set(key, to);
      this.files.set(name, firsts);
      this.byPath.set(path, to);
    }
    const position = log?.position ?? 1;
    const tracked = log && this.logs[log.number];
    tracked?.noteCounted(dump, to.path);
    if (position < (to.firsts.get(tracked) ?? Infinity)) to.firsts.set(tracked, position);
    this.dumps.add(dump, to, tracked && log);
  }

  /** The logs that went into a file. A dump that was made up may hold counts of any. */
  logsOf(name: string): TrackedLog[] {
    const logs = [...(this.files.get(name)?.keys() ?? [])];
    return logs.every((log) => log !== undefined) ? logs : this.logs;
  }

  /** Where in a log the first dump for a file is. */
  firstPosition(name: string, log: TrackedLog): number {
    return this.files.get(name)?.get(log) ?? 1;
  }

  /** The files that this call has had dumps for, also those that are written by now. */
  allNames(): string[] {
    return this.byPath.values.map(({ path }) => path);
  }

  /** The file of the object that a diagnostic names. */
  nameOf(object: string): string {
    return this.byPath.get(tidyPath(object))?.path ?? relativePath(tidyPath(object));
  }

  [Symbol.iterator](): Iterator<PendingDump> {
    return this.dumps.read([...this.destinations.values()]);
  }

  /** All that waited is written, or given up. */
  clear(): void {
    this.read.clear();
    this.dumps.clear();
    for (const firsts of this.files.values()) firsts.clear();
  }
}
