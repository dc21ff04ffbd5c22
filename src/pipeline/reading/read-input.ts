import type { CoverageEvent } from '../../events/events.js';
import type { EventReader } from '../../extract/read-events.js';
import type { CountedLog } from '../../outputs/folder/ledger.js';
import { type ArchiveKind, archiveKind } from '../../sources/archive-kind.js';
import type { Exclusion } from '../../sources/files.js';
import { passAbort } from '../../sources/pass-abort.js';
import { peek } from '../../sources/peek.js';
import type { FolderSource, Source, WholeFile } from '../../sources/source.js';
import { DumpLimit } from '../../stages/until-dumps.js';
import type { ContentOf } from './output-folders.js';

export type Batches = AsyncGenerator<CoverageEvent[], void, void>;

/** How one named input is read, with all that lies in it. */
export interface InputReading {
  readonly readLog: EventReader;
  readonly stop: AbortSignal;
  /** Wraps each log that is counted, so that the caller sees its bytes. */
  readonly watched?: (log: Source) => Source;
  readonly excluded?: Exclusion;
  /** What else the call does with a file, by its real path. A search leaves such a file alone. */
  readonly roleOf?: (file: string) => 'input' | 'output' | undefined;
  /** For the files of a folder. */
  readonly contentOf?: ContentOf;
  /** What covpipe 1.0 has counted in the output folders that the call adds to. */
  readonly version1Logs?: readonly CountedLog[];
  /** How many archives lie around what is being read. */
  readonly depth?: number;
}

/** An input that has turned out to be an archive. */
export interface Archive {
  readonly kind: ArchiveKind;
  readonly source: Source;
  /** All its bytes. */
  readonly chunks: AsyncIterableIterator<Buffer | WholeFile>;
  /** To be called when they are no longer needed. */
  release(): void;
}

/**
 * The same source, but one that is an archive gives nothing, and is handed to `found` while it is still open. From then
 * on, only `stopInput` ends it.
 */
function unlessArchive(source: Source, stopInput: AbortSignal, found: (archive: Archive) => void): Source {
  async function* open(stopLog: AbortSignal): AsyncGenerator<Buffer | WholeFile, void> {
    const stop = new AbortController();
    const release = passAbort(stopLog, stop);
    const { first, all } = await peek(source.open(stop.signal), (taken) => archiveKind(taken) !== undefined);
    const kind = archiveKind(first) ?? 'none';
    if (kind !== 'none') {
      release();
      return found({ kind, source, chunks: all, release: passAbort(stopInput, stop) });
    }
    try {
      yield* all;
    } finally {
      release();
    }
  }
  return source.device ? source : { ...source, open };
}

/** Ends the reading of a log behind its nth complete dump. */
function untilDumps(readLog: EventReader, dumps: number): EventReader {
  return async function* (log, stopInput) {
    const limit = new DumpLimit(dumps);
    const stop = new AbortController();
    const release = passAbort(stopInput, stop);
    try {
      for await (const batch of readLog(log, stop.signal)) {
        yield limit.take(batch);
        if (limit.reached) stop.abort();
      }
    } finally {
      release();
    }
  };
}

/**
 * The events of a log, or of all that a folder or an archive holds.
 * @param dumps A log ends after this many complete dumps. Folders and archives are always read whole.
 */
export async function* readInput(source: Source | FolderSource, reading: InputReading, dumps?: number): Batches {
  if ('root' in source) return yield* (await import('./read-tree.js')).readFolder(source, reading, readInput);
  if (source.countFile)
    return yield* (await import('./output-folders.js')).readCountFileInput(source, source.countFile, reading);

  let archive: Archive | undefined;
  const log = unlessArchive(source, reading.stop, (found) => (archive = found));
  const readLog = dumps === undefined ? reading.readLog : untilDumps(reading.readLog, dumps);
  for await (const batch of readLog(reading.watched?.(log) ?? log, reading.stop)) {
    // All that is left to say of an archive as a log is that it was empty.
    if (!archive) yield batch;
  }
  if (archive) yield* (await import('./read-archive.js')).readArchive(archive, reading, readInput);
}
