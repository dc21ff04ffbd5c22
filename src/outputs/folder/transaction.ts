import {
  copyFileSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { bytesDigest } from '../../gcov/digests.js';
import { CovpipeError, errorCode } from '../../events/error.js';
import { isInside } from '../../events/paths.js';
import { RECORDS } from '../../sources/walk.js';
import { type Lock, removeRecord } from './lock.js';

// All new files are prepared inside the records folder, a journal lists them, and then each is renamed into place.
// The ledger goes last. While the new ledger still waits, the call has not happened, and the next one undoes its part.

/** A file's new content; `undefined` removes it. */
export type Change = { readonly bytes: Buffer; readonly digest: string } | undefined;

interface Entry {
  readonly name: string;
  /** Of the new content, or empty. */
  readonly digest: string;
  readonly existed: boolean;
}

export const LEDGER = 'ledger.json';

function placesIn(root: string): { work: string; journal: string; ledger: string } {
  const work = join(root, RECORDS, 'pending');
  return { work, journal: join(work, 'journal.json'), ledger: join(work, LEDGER) };
}

/** Whether writing into this folder below `root` would follow a symbolic link out of it. */
export function leadsOutside(root: string, below: string): boolean {
  let folder = join(root, below);
  while (folder !== root && isInside(root, folder) && !lstatSync(folder, { throwIfNoEntry: false }))
    folder = dirname(folder);
  return !existsSync(folder) || !isInside(root, realpathSync(folder));
}

/**
 * The files that an unfinished call has replaced or removed, each with the copy of its old content, or `undefined` if it
 * is new. A file that someone has changed since is not among them.
 */
export function halfDone(root: string): Map<string, string | undefined> {
  const { work, journal, ledger } = placesIn(root);
  const changed = new Map<string, string | undefined>();
  if (!lstatSync(work, { throwIfNoEntry: false })?.isDirectory() || !existsSync(journal) || !existsSync(ledger))
    return changed;
  readJournal(journal).forEach(({ name, digest, existed }, index) => {
    const [target, old] = [join(root, name), join(work, `${index}.old`)];
    if (leadsOutside(root, dirname(name)) || existsSync(join(work, `${index}.new`))) return;
    const isFile = lstatSync(target, { throwIfNoEntry: false })?.isFile();
    if ((isFile ? bytesDigest(readFileSync(target)) : '') !== digest) return;
    if (!existed || existsSync(old)) changed.set(target, existed ? old : undefined);
  });
  return changed;
}

function readJournal(journal: string): Entry[] {
  try {
    return [...(JSON.parse(readFileSync(journal, 'utf8')) as { files: Entry[] }).files];
  } catch (error) {
    if (errorCode(error)) throw error;
    throw new CovpipeError(
      `${journal} is damaged, so the write that it describes cannot be undone. Delete the folder, and read its logs again.`,
    );
  }
}

/** Undoes what a killed or failed call left half done. */
export function rollBack(root: string): void {
  const { work, journal } = placesIn(root);
  const stats = lstatSync(work, { throwIfNoEntry: false });
  if (!stats) return;
  for (const [target, old] of halfDone(root)) {
    if (old === undefined) rmSync(target, { force: true });
    else renameSync(old, target);
  }
  if (!stats.isDirectory()) return removeRecord(work);
  // First, so that a kill during the clean-up does not undo anything twice.
  removeRecord(journal);
  for (const name of readdirSync(work)) removeRecord(`${work}/${name}`, { recursive: true });
  rmdirSync(work);
}

/** Makes all changes and the new ledger, or none of them. Every file is whole at every moment. */
export function commit(root: string, changes: ReadonlyMap<string, Change>, newLedger: string, lock: Lock): void {
  const { work, journal, ledger } = placesIn(root);
  try {
    mkdirSync(work);
    /** Whether each exists. */
    const folders = new Map<string, boolean>();
    // The names are tidy, and path.join would take as long as the writing.
    const files = Array.from(changes, ([name, change], index): Entry => {
      lock.renew();
      const target = `${root}/${name}`;
      const folder = target.slice(0, target.lastIndexOf('/') + 1);
      if (!folders.has(folder)) folders.set(folder, existsSync(folder));
      const existed = folders.get(folder)! && existsSync(target);
      if (change) writeFileSync(`${work}/${index}.new`, change.bytes);
      if (existed) keepCopy(target, `${work}/${index}.old`);
      return { name, digest: change?.digest ?? '', existed };
    });
    for (const [folder, exists] of folders) if (!exists) mkdirSync(folder, { recursive: true });
    writeFileSync(ledger, newLedger);
    writeFileSync(`${journal}.new`, JSON.stringify({ formatVersion: 1, files }));
    renameSync(`${journal}.new`, journal);
    files.forEach(({ name, digest }, index) => {
      lock.renew();
      if (digest) renameSync(`${work}/${index}.new`, `${root}/${name}`);
      else rmSync(`${root}/${name}`, { force: true });
    });
    lock.renew();
    renameSync(ledger, join(root, RECORDS, LEDGER));
  } finally {
    // Without the lock, the pending files may be another call's by now.
    lock.renew();
    rollBack(root);
  }
}

function keepCopy(file: string, copy: string): void {
  try {
    linkSync(file, copy);
  } catch {
    // FAT and many network shares have no hard links.
    copyFileSync(file, copy);
  }
}
