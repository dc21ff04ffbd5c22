import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { diagnose } from '../../events/diagnose.js';
import { failure } from '../../events/error.js';
import { type Diagnostic, isDump } from '../../events/events.js';
import { unpack } from '../../extract/unpack.js';
import { readFile } from '../../sources/files.js';
import type { Source } from '../../sources/source.js';
import { tarTree } from '../../sources/trees/tar.js';
import type { Tree } from '../../sources/trees/tree.js';
import { zipTree } from '../../sources/trees/zip.js';
import type { Archive, Batches, InputReading, readInput } from './read-input.js';
import { readTree } from './read-tree.js';

/** A CI system zips the artifacts of a job, which may be archives already. */
const MAX_DEPTH = 3;
const MAX_COPY_BYTES = 4 * 2 ** 30;

function treeOf({ kind, source: { name } }: Archive, file: string): Tree {
  if (kind === 'zip') return zipTree(name, file);
  return tarTree(name, async function* (faults) {
    const packed = readFile(file, new AbortController().signal);
    const { arrivals } = await unpack(packed, (cause) => faults.add(`its gzip data ${cause}`));
    yield* arrivals as AsyncIterable<Buffer>;
  });
}

/**
 * Whether an output folder has counted the archive as one long log, as covpipe 1.0 read it. Its dumps have other ids in
 * their own files, and would count again.
 */
async function wasCountedAsLog(
  whole: Source,
  { version1Logs: old = [], readLog, stop }: InputReading,
): Promise<boolean> {
  if (old.length === 0) return false;
  for await (const batch of readLog(whole, stop)) {
    const dump = batch.find(isDump);
    if (dump) return dump.origin.line !== undefined && old.some(({ first }) => first === dump.id);
  }
  return false;
}

async function* readFromDisk(archive: Archive, file: string, reading: InputReading, read: typeof readInput): Batches {
  const whole: Source = { name: archive.source.name, open: (stop) => readFile(file, stop) };
  if (await wasCountedAsLog(whole, reading)) yield* reading.readLog(whole, reading.stop);
  else yield* readTree(treeOf(archive, file), { ...reading, version1Logs: [] }, read);
}

/** Says whether the archive was within the limit. */
async function copy({ chunks }: Archive, file: string): Promise<boolean> {
  let size = 0;
  for await (const chunk of chunks as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_COPY_BYTES) return false;
    appendFileSync(file, chunk);
  }
  return true;
}

/** An archive is gone through more than once, so one that is no file on disk is first copied to one. */
export async function* readArchive(archive: Archive, outer: InputReading, read: typeof readInput): Batches {
  const { name, file } = archive.source;
  const reading = { ...outer, depth: (outer.depth ?? 0) + 1 };
  const refuse = (why: string): Diagnostic[] => [
    {
      ...diagnose('limit', { input: name }, `the archive ${why}; left out`),
      remedy: 'Unpack it, and name the folder.',
    },
  ];
  let folder: string | undefined;
  try {
    if (reading.depth > MAX_DEPTH) return yield refuse(`lies inside ${MAX_DEPTH} others`);
    if (file !== undefined) return yield* readFromDisk(archive, file, reading, read);
    folder = mkdtempSync(join(tmpdir(), 'covpipe-'));
    const copied = join(folder, 'archive');
    if (!(await copy(archive, copied))) return yield refuse('is larger than 4 GiB');
    // A stop has ended the copy, and what had come by then is counted.
    const stop = outer.stop.aborted ? new AbortController().signal : outer.stop;
    yield* readFromDisk(archive, copied, { ...reading, stop }, read);
  } catch (error) {
    throw failure(`copy ${name} to ${tmpdir()}`, error);
  } finally {
    archive.release();
    await archive.chunks.return?.();
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  }
}
