import { existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { diagnose } from '../../events/diagnose.js';
import { attempt, CovpipeError, failure } from '../../events/error.js';
import type { Diagnostic } from '../../events/events.js';
import { RECORDS } from '../../sources/walk.js';
import { type CountedLog, emptyLedger, type Ledger, parseLedger, READ_BY_VERSION_1 } from './ledger.js';
import { type Lock, lockFolder } from './lock.js';
import { LEDGER, rollBack } from './transaction.js';

/** An output folder that no other call touches, with nothing half done in it. */
export interface LockedFolder {
  /** As the user named it. */
  readonly path: string;
  readonly root: string;
  readonly lock: Lock;
}

/** Makes the folder if need be, and runs `action` while holding its lock. */
export async function whileLocked(path: string, action: (folder: LockedFolder) => void): Promise<void> {
  let lock: Lock | undefined;
  try {
    mkdirSync(join(path, RECORDS), { recursive: true });
    const root = realpathSync(path);
    if (lstatSync(join(root, RECORDS)).isSymbolicLink())
      throw new CovpipeError(`cannot write to ${path}: ${RECORDS} in it is a symbolic link. Remove the link.`);
    lock = await lockFolder(join(root, RECORDS));
    rollBack(root);
    action({ path, root, lock });
  } catch (error) {
    throw failure(`write to ${path}`, error);
  } finally {
    lock?.release();
  }
}

/** Renames a file that cannot be read, so that it is never overwritten. */
export function setAside({ path, root }: LockedFolder, name: string, reason: string): Diagnostic {
  let aside = `${name}.unreadable`;
  for (let number = 2; lstatSync(join(root, aside), { throwIfNoEntry: false }); number++)
    aside = `${name}.unreadable-${number}`;
  renameSync(join(root, name), join(root, aside));
  return diagnose('set-aside', { input: path }, `${name} ${reason}; it is kept as ${aside}`, name);
}

export function ledgerIn(root: string): ReturnType<typeof parseLedger> {
  const file = join(root, RECORDS, LEDGER);
  return existsSync(file) ? parseLedger(readFileSync(file, 'utf8')) : emptyLedger();
}

/** The logs that covpipe 1.0 has counted in these folders. They never change, so no lock is needed. */
export function countedByVersion1(roots: readonly string[]): CountedLog[] {
  return roots.flatMap((root) => {
    const ledger = attempt(`read the records of ${root}`, () => ledgerIn(root));
    return typeof ledger === 'string' ? [] : ledger.logs.filter(({ readWith }) => readWith === READ_BY_VERSION_1);
  });
}

export function readLedger(folder: LockedFolder, report: (diagnostic: Diagnostic) => void): Ledger {
  const ledger = ledgerIn(folder.root);
  if (ledger === 'later')
    throw new CovpipeError(
      `cannot write to ${folder.path}: a later covpipe keeps its records. Upgrade, or choose another folder.`,
    );
  if (ledger !== 'unreadable') return ledger;
  report(setAside(folder, join(RECORDS, LEDGER), 'is damaged, so logs that were counted before will count again'));
  return emptyLedger();
}
