// A call that lost all its dumps has no log in the ledger, and no file. So its losses are kept by themselves.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type DiagnosticCode, isOfOneCall } from '../../events/codes.js';
import type { Diagnostic } from '../../events/events.js';
import type { Ledger, RememberedLoss } from './ledger.js';
import { firstOfEachObject } from './remembered-losses.js';

/** These say that an input was not all there, or not understood. Reading it again may well make them good. */
const OF_ONE_READING = new Set<DiagnosticCode>([
  'cut',
  'missing-end',
  'no-name',
  'interrupted',
  'bad-archive',
  'bad-event',
  'newer-form',
]);

/** What a call means for the stray losses of a folder. */
interface Call {
  readonly fresh: boolean;
  /** The names of the logs and archives that it has read. */
  readonly inputs: ReadonlySet<string>;
}

/** Forgets the stray losses if the folder starts anew, and those that this call has read past. */
export function forgetStrayLosses(ledger: Ledger, root: string, { fresh, inputs }: Call): void {
  const isReadAgain = ({ code, input }: RememberedLoss): boolean => OF_ONE_READING.has(code) && inputs.has(input);
  if (ledger.strayLosses.length === 0) return;
  ledger.strayLosses = fresh || isEmptied(ledger, root) ? [] : ledger.strayLosses.filter((loss) => !isReadAgain(loss));
}

function isEmptied({ files }: Ledger, root: string): boolean {
  return files.size > 0 && ![...files.keys()].some((name) => existsSync(join(root, name)));
}

/** @param nameOf The file that an object would have had. */
export function toStrayLosses(losses: readonly Diagnostic[], nameOf: (object: string) => string): RememberedLoss[] {
  return losses
    .filter((loss) => !isOfOneCall(loss))
    .map(({ code, origin: { input, line }, object }) => ({ code, input, line, object: object && nameOf(object) }));
}

export function addStrayLosses(ledger: Ledger, root: string, losses: readonly RememberedLoss[]): void {
  // Otherwise the next call would take the folder for emptied since these losses.
  if (isEmptied(ledger, root)) ledger.files.clear();
  ledger.strayLosses = firstOfEachObject([...ledger.strayLosses, ...losses]);
}
