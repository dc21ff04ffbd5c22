import { constants, gunzipSync } from 'node:zlib';
import { headOf } from './peek.js';

export type ArchiveKind = 'tar' | 'zip';

const ZIP = 'PK\x03\x04';
const GZIP = '\x1f\x8b\x08';
/** A tar header: a name that is padded with NULs, then numbers in octal, and further on the word `ustar`. */
const TAR_NAME = /^[^\0\n\r]*\0*$/;
const TAR_MODE = /^[0-7 \0]*$/;
const TAR_MAGIC_AT = 257;
/** Compressed, a tar header takes much less. */
const GZIP_HEAD = 2048;

function kindOfPlain(head: string): ArchiveKind | 'none' | undefined {
  if (head.startsWith(ZIP)) return 'zip';
  if (!TAR_NAME.test(head.slice(0, 100)) || !TAR_MODE.test(head.slice(100, 108))) return 'none';
  if (head.length < TAR_MAGIC_AT + 5) return undefined;
  return head.startsWith('ustar', TAR_MAGIC_AT) ? 'tar' : 'none';
}

/**
 * What an input is, by its first bytes; `undefined` while they are too few to tell. One line of text is enough, so a
 * console is not kept waiting.
 */
export function archiveKind(first: readonly unknown[]): ArchiveKind | 'none' | undefined {
  if (!first.every((chunk) => Buffer.isBuffer(chunk))) return 'none';
  const head = headOf(first, GZIP_HEAD);
  const text = head.toString('latin1', 0, 512);
  if (!text.startsWith(GZIP)) return kindOfPlain(text);
  try {
    const inflated = gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH });
    const kind = kindOfPlain(inflated.toString('latin1', 0, 512));
    if (kind === 'tar') return kind;
    return kind === undefined && head.length < GZIP_HEAD ? undefined : 'none';
  } catch {
    return 'none';
  }
}
