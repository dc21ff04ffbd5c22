import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Lock, tryLock } from './lock.js';
import { LEDGER } from './transaction.js';

const RENEW_MS = 1000;

/** The lock of a folder that has counted no log, taken early so that it counts none before this call writes. */
export class Reservation {
  private readonly timer: NodeJS.Timeout;

  private constructor(private readonly lock: Lock) {
    this.timer = setInterval(() => this.holds(), RENEW_MS).unref();
  }

  /** @param records The folder's own records. */
  static of(records: string): Reservation | undefined {
    const lock = tryLock(records);
    if (lock && !existsSync(join(records, LEDGER))) return new Reservation(lock);
    lock?.release();
    return undefined;
  }

  /** Hands the lock over, unless it was lost. */
  redeem(): Lock | undefined {
    clearInterval(this.timer);
    return this.holds() ? this.lock : undefined;
  }

  private holds(): boolean {
    try {
      return this.lock.keep();
    } catch {
      return false;
    }
  }
}
