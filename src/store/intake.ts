import type { CoverageEvent, Dump } from '../events/events.js';
import { DumpSpool } from './dump-spool.js';
import type { CountedLog } from './ledger.js';
import { Spool } from './spool.js';
import { Trail } from './trail.js';

/** How many ids make one record of their spool. */
const IDS_AT_ONCE = 128;

/**
 * The dumps of a call that a folder has not got yet. They are kept one by one, since only the folder's ledger, read
 * under its lock, tells which of them it has counted before.
 */
export class Intake {
  readonly trails: Trail[] = [];
  readonly dumps = new DumpSpool();
  /** For each path that dumps wait for: the trails that they came on. */
  readonly sources = new Map<string, { readonly trails: Set<Trail>; latest: Trail }>();
  /** Whether the input that is being read is a board. */
  device = false;
  /** The trail of each channel of the current input. */
  private readonly current = new Map<string, number>();
  /** The trail, position and id of every dump that was read. */
  private readonly ids = new Spool();
  private newIds: (number | string)[] = [];

  /** Takes every event as it is read, before any stage. */
  see(event: CoverageEvent): void {
    if (event.type === 'mark' && event.kind === 'input') this.current.clear();
    if (event.type !== 'dump') return;
    const { channel = '' } = event.origin;
    let index = this.current.get(channel);
    if (index === undefined || !this.trails[index]!.isContinuedBy(event)) {
      index = this.trails.push(new Trail(event, this.device)) - 1;
      this.current.set(channel, index);
    }
    const trail = this.trails[index]!;
    trail.see(event);
    if (this.newIds.push(index, trail.count, event.id) >= 3 * IDS_AT_ONCE) this.spoolIds();
  }

  /**
   * Takes what the stages made of the dump that was seen last on its channel.
   * @param path Where it goes, below the folder.
   */
  add(dump: Dump, path: string): void {
    const index = this.current.get(dump.origin.channel ?? '');
    // A user's stage may make up dumps of its own.
    if (index === undefined) {
      this.see(dump);
      return this.add(dump, path);
    }
    const trail = this.trails[index]!;
    trail.add(dump);
    const sources = this.sources.get(path);
    if (!sources) this.sources.set(path, { trails: new Set([trail]), latest: trail });
    else if (sources.latest !== trail) sources.trails.add((sources.latest = trail));
    this.dumps.add(dump, path, index, trail.count);
  }

  /** Finds where the logs that a folder has counted end in ours. */
  compare(logs: readonly CountedLog[]): void {
    if (logs.length === 0) return;
    const ends = new Set(logs.flatMap(({ last, cut }) => [last, cut?.id]));
    this.spoolIds();
    for (const record of this.ids) {
      const fields = JSON.parse(record.toString()) as (number | string)[];
      for (let at = 0; at < fields.length; at += 3) {
        const id = String(fields[at + 2]);
        if (ends.has(id)) this.trails[Number(fields[at])]!.passed.set(id, Number(fields[at + 1]));
      }
    }
  }

  /** All that waited is written, or given up. */
  clear(): void {
    this.newIds = [];
    this.ids.clear();
    this.dumps.clear();
    this.sources.clear();
  }

  private spoolIds(): void {
    this.ids.add(JSON.stringify(this.newIds));
    this.newIds = [];
  }
}
