import { isOfOneCall } from '../../events/codes.js';
import { placeText } from '../../events/diagnose.js';
import type { Diagnostic } from '../../events/events.js';
import { groupBy } from '../../gcov/entry.js';
import type { Ledger, RememberedLoss } from './ledger.js';
import type { RecordedLog } from './record-logs.js';
import { withoutAsideSuffix } from './stored-files.js';

// Losses are kept with their log. So they go when no file holds that log any more, and when the log is read again after
// it has grown, what is still lost then takes their place.

/** The log that a loss is from. An input that lost all its dumps has none, so its losses stay with another. */
function logOf({ origin }: Diagnostic, logs: readonly RecordedLog[]): RecordedLog | undefined {
  const ofInput = logs.filter(({ log }) => log.origin.input === origin.input);
  return ofInput.findLast(({ log }) => log.origin.channel === origin.channel) ?? ofInput.at(-1) ?? logs.at(-1);
}

/**
 * Puts a call's losses into a ledger whose files are up to date.
 * @param fileOf The file of the object that a loss names.
 * @param touched The files that the call had dumps for.
 */
export function rememberLosses(
  ledger: Ledger,
  logs: readonly RecordedLog[],
  losses: readonly Diagnostic[],
  fileOf: (object: string) => string,
  touched: ReadonlySet<string>,
): void {
  if (losses.length === 0 && ledger.losses.size === 0) return;
  const held = new Set([...ledger.files.values()].flatMap((file) => [...file.logs]));
  const owners = losses.filter((loss) => !isOfOneCall(loss)).map((loss) => ({ loss, owner: logOf(loss, logs) }));
  for (const recorded of logs) {
    const { log, entry, contained } = recorded;
    const holder = [...contained, entry].findLast((state) => held.has(state));
    // What an older copy of a log lacks, the folder may have got since.
    if (!holder || ledger.outgrown.has(holder)) continue;
    for (const state of contained) {
      // Only further dumps of an object can have given its file what it lacked.
      const hasGrown = log.count > state.dumps || state.cut !== undefined;
      const stays = ({ file }: RememberedLoss): boolean => file !== undefined && !(hasGrown && touched.has(file));
      if (state !== holder && hasGrown) ledger.outgrown.add(state);
      ledger.losses.set(state, (ledger.losses.get(state) ?? []).filter(stays));
    }
    const own = owners
      .filter(({ owner }) => owner === recorded)
      .map(({ loss: { code, origin, object } }): RememberedLoss => {
        const name = object && fileOf(object);
        const isInFile = name && ledger.files.get(name)?.logs.has(holder);
        return { code, input: origin.input, line: origin.line, ...(isInFile ? { file: name } : { object: name }) };
      });
    const kept = contained.includes(holder) ? ledger.losses.get(holder)! : [];
    ledger.losses.set(holder, firstOfEachObject([...own, ...kept]));
  }
}

export function firstOfEachObject(losses: readonly RememberedLoss[]): RememberedLoss[] {
  return [...groupBy(losses, ({ file, object }) => file ?? object).values()].map(([first]) => first!);
}

/**
 * The remembered losses that still concern a folder's files, one for each object.
 * @param isUnchanged Whether a file of the ledger is still as covpipe wrote it.
 */
export function standingLosses(ledger: Ledger, isUnchanged: (name: string) => boolean): RememberedLoss[] {
  const standing = [...ledger.losses].flatMap(([log, losses]) => {
    const holds = (name: string): boolean => ledger.files.get(name)?.logs.has(log) === true && isUnchanged(name);
    const isInFolder = [...ledger.files.keys()].some((name) => name === withoutAsideSuffix(name) && holds(name));
    return isInFolder ? losses.filter(({ file }) => file === undefined || holds(file)) : [];
  });
  return firstOfEachObject([...standing, ...ledger.strayLosses]);
}

/** @param name The object's name as the caller knows it. */
export function describeLoss(loss: RememberedLoss, name: string | undefined): string {
  return `${name ? `${name} lacks data` : 'objects may be missing'}, since ${placeText(loss)} had a loss (${loss.code})`;
}
