import {
  accessSync,
  closeSync,
  constants,
  createReadStream,
  fstatSync,
  openSync,
  read,
  readSync,
  statSync,
} from 'node:fs';
import { Socket } from 'node:net';
import { basename } from 'node:path';
import { isatty, ReadStream } from 'node:tty';
import { promisify } from 'node:util';
import { attempt, failure } from '../events/error.js';
import { isCountFile } from '../gcov/count-file.js';
import { MAX_IMAGE_BYTES } from '../gcov/image.js';
import { realPath } from './walk.js';
import type { FolderSource, Source } from './source.js';
import { streamSource } from './stream.js';

/** Says whether a count file among the inputs is to be left alone: by its real path, and the name it would get. */
export type Exclusion = (file: string, name: string) => boolean;

export function stdinSource(): Source {
  const stats = fstatSync(0);
  return streamSource('stdin', () => process.stdin, stats.isFile() ? { size: stats.size } : { live: true });
}

/** A file of any kind, or a folder. Fails at once if it cannot be read. */
export function pathSource(path: string, excluded?: Exclusion): Source | FolderSource {
  return attempt(`read ${path}`, () => {
    const stats = statSync(path);
    accessSync(path, constants.R_OK);
    if (stats.isDirectory()) return { name: path, root: realPath(path) };
    if (!stats.isFile()) return streamSource(path, () => openSpecial(path, stats.isFIFO()), { live: true });
    if (isCountFile(path)) return countFileSource(path, excluded);
    return { name: path, file: path, size: stats.size, open: (stop) => readFile(path, stop) };
  });
}

/** Each chunk has a fixed cost on its way to the readers, which at this size no longer shows. */
const CHUNK_BYTES = 1 << 20;

/** The start of a file is read directly, as starting the threads that read ahead takes longer than a short log. */
async function chunkAt(fd: number, position: number): Promise<Buffer> {
  const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  const size =
    position >= CHUNK_BYTES
      ? (await promisify(read)(fd, chunk, 0, chunk.length, position)).bytesRead
      : readSync(fd, chunk, 0, chunk.length, position);
  return chunk.subarray(0, size);
}

/** Each chunk is read while the one before is worked on. */
export async function* readFile(path: string, stop: AbortSignal): AsyncGenerator<Buffer> {
  let fd: number | undefined;
  let settled: Promise<unknown> | undefined;
  try {
    fd = openSync(path, 'r');
    let next = chunkAt(fd, 0);
    for (let position = 0, chunk = await next; chunk.length > 0 && !stop.aborted; chunk = await next) {
      next = chunkAt(fd, (position += chunk.length));
      settled = next.catch(() => {});
      yield chunk;
    }
  } catch (error) {
    throw failure(`read ${path}`, error);
  } finally {
    await settled;
    if (fd !== undefined) closeSync(fd);
  }
}

/** A blocking read of a pipe or a terminal could not be stopped. */
function openSpecial(path: string, fifo: boolean): AsyncIterable<Buffer> {
  const fd = openSync(path, constants.O_RDONLY | (constants.O_NOCTTY ?? 0));
  if (fifo) return new Socket({ fd, writable: false });
  return isatty(fd) ? new ReadStream(fd) : createReadStream('', { fd });
}

function countFileSource(path: string, excluded?: Exclusion): Source {
  const [file, name] = [realPath(path), basename(path)];
  return {
    name: path,
    countFile: file,
    async *open() {
      if (!excluded?.(file, name)) yield { path: name, bytes: readCountBytes(file), dialect: 'gcda-file' };
    },
  };
}

const scratch = Buffer.allocUnsafeSlow(1 << 16);

/**
 * Only a read of nothing is the end: the kernel's debugfs calls its files empty, and gives a page at a time. A file over
 * the limit is refused by its length alone, so the rest of it is not read.
 */
export function readCountBytes(file: string): Buffer {
  let fd: number | undefined;
  try {
    fd = openSync(file, 'r');
    const pieces: Buffer[] = [];
    for (let total = 0; total <= MAX_IMAGE_BYTES; ) {
      const size = readSync(fd, scratch);
      if (size === 0) break;
      pieces.push(Buffer.from(scratch.subarray(0, size)));
      total += size;
    }
    return pieces.length === 1 ? pieces[0]! : Buffer.concat(pieces);
  } catch (error) {
    throw failure(`read ${file}`, error);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
