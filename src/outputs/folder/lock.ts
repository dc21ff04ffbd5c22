import {
  existsSync,
  lstatSync,
  readdirSync,
  readlinkSync,
  rmSync,
  unlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { textDigest } from '../../gcov/digests.js';
import { CovpipeError, errorCode } from '../../events/error.js';

// Each contender puts a file with a name of its own into the folder, and holds the lock if it then finds no other.
// The usual lock libraries reuse one name: two waiters can both take over a dead holder's, and must wait for it to age.

/** A holder that cannot be asked, on another machine or in another container, is dead after this long without a sign. */
const STALE_MS = 30_000;
const GIVE_UP_MS = 10 * 60_000;
const TICKET = /^lock\.([\w-]+)\.(\d+)\.\w+$/;

/** Equal for processes that can see each other's ids. */
function processSpace(): string {
  let namespace = '';
  try {
    namespace = readlinkSync('/proc/self/ns/pid');
  } catch {
    // Only Linux has namespaces.
  }
  return textDigest(hostname() + namespace);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** rmSync with `force`, for what is nearly always a file. rmSync itself takes longer to load than a small log to write. */
export function removeRecord(path: string, { recursive = false } = {}): void {
  try {
    unlinkSync(path);
  } catch {
    rmSync(path, { recursive, force: true });
  }
}

export interface Lock {
  /** Shows that the holder is alive, and fails if it was taken for dead. To be called every few seconds at least. */
  renew(): void;
  release(): void;
}

export async function lockFolder(folder: string): Promise<Lock> {
  const space = processSpace();
  const name = `lock.${space}.${process.pid}.${Math.random().toString(36).slice(2)}`;
  const ticket = join(folder, name);
  const release = (): void => removeRecord(ticket);

  for (const started = Date.now(); ; ) {
    writeFileSync(ticket, '', { flag: 'wx' });
    // The folder's own clock is asked, since it may be on another machine.
    const now = lstatSync(ticket).mtimeMs;
    const rivals = readdirSync(folder).filter((other) => {
      const [, theirSpace, pid] = (other !== name && TICKET.exec(other)) || [];
      const seen = pid && lstatSync(join(folder, other), { throwIfNoEntry: false })?.mtimeMs;
      if (!seen) return false;
      const dead = now - seen > STALE_MS || (theirSpace === space && !isRunning(Number(pid)));
      if (dead) removeRecord(join(folder, other));
      return !dead;
    });
    if (rivals.length === 0) break;
    release();
    if (Date.now() - started > GIVE_UP_MS)
      throw new CovpipeError(`cannot lock ${folder}: other calls have held it for ten minutes. Try again later.`);
    await setTimeout(5 + Math.random() * 45);
  }

  let renewed = Date.now();
  return {
    release,
    renew() {
      if (Date.now() - renewed < 1000) return;
      if (!existsSync(ticket))
        throw new CovpipeError(`lost the lock on ${folder} while this call was stopped. Run the same command again.`);
      renewed = Date.now();
      utimesSync(ticket, renewed / 1000, renewed / 1000);
    },
  };
}
