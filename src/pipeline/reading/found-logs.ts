// Reads a file that nobody named, and that may be anything.
import { posix } from 'node:path';
import { diagnose } from '../../events/diagnose.js';
import { type CoverageEvent, type Diagnostic, type Dump, isDump } from '../../events/events.js';
import type { Source } from '../../sources/source.js';
import type { Member } from '../../sources/trees/tree.js';
import { realPath } from '../../sources/walk.js';
import { isNamedLikeLog, isNoLog } from './file-kinds.js';
import type { Batches } from './read-input.js';

/** How many events are held back while it is not known whether their file has a dump. */
const MAX_HELD = 10_000;

/** A member as a source, which is empty if the member is a program. */
export function foundSource(name: string, member: Member): Source {
  return {
    name,
    file: member.file,
    async *open(stop) {
      let first = true;
      for await (const chunk of member.open(stop)) {
        if (first && isNoLog(chunk)) return;
        first = false;
        yield chunk;
      }
    },
  };
}

/**
 * Passes a file's events on, so that the first batch has its first dump. Of a file without a dump, only what shows a
 * lost dump is told: a marker alone may be a string in a firmware image or a script.
 */
export async function* quietWithoutDump(name: string, batches: Batches): Batches {
  let held: CoverageEvent[] | undefined = [];
  const matters = (event: CoverageEvent): boolean =>
    event.type !== 'diagnostic' ||
    event.code === 'left-unread' ||
    (event.severity === 'loss' && (event.object !== undefined || isNamedLikeLog(name)));
  for await (const batch of batches) {
    const events: CoverageEvent[] = held ? held.concat(batch) : batch;
    if (!held || batch.some(isDump)) {
      held = undefined;
      yield events;
    } else if (events.length > MAX_HELD) {
      held = [];
      yield events.filter(matters);
    } else held = events;
  }
  if (held) yield held.filter(matters);
}

/** The logs that the search of one folder or archive has read so far. */
export class FoundLogs {
  private readonly files = new Set<string>();
  /** Their names, by the id of their first dump, and by that of their last, which covers all the text before it. */
  private readonly byFirst = new Map<string, string>();
  private readonly byLast = new Map<string, string>();
  private latestFolder: string | undefined;

  /** Whether the file has come up before under another name, as with a link `latest.log`. */
  isSameFile({ file }: Member): boolean {
    return file !== undefined && this.files.size === this.files.add(realPath(file)).size;
  }

  /** The parts of a rotated log lie side by side, so a log in another folder is that of another board or run. */
  isApart({ name }: Member): boolean {
    const before = this.latestFolder;
    this.latestFolder = posix.dirname(name);
    return before !== undefined && before !== this.latestFolder;
  }

  startingWith({ id }: Dump): string | undefined {
    return this.byFirst.get(id);
  }

  /** @returns A notice if the log is a copy of another. Two boards may well print the same, so both count. */
  add({ name }: Member, first: Dump, last: Dump): Diagnostic[] {
    const twin = this.byLast.get(last.id);
    this.byFirst.set(first.id, name);
    this.byLast.set(last.id, twin ?? name);
    if (twin === undefined) return [];
    const message = `this log is the same as ${twin}, and is added to it`;
    const remedy = 'If it is a copy, name the other logs with a glob, and add --fresh.';
    return [{ ...diagnose('run-repeated', { input: last.origin.input }, message), remedy }];
  }
}

/** Says of an input that no boot goes on into it. */
export const setApart = (event: CoverageEvent): CoverageEvent =>
  event.type === 'mark' && event.kind === 'input' ? { ...event, apart: true } : event;
