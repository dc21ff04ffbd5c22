import { existsSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { diagnose } from '../../events/diagnose.js';
import type { Diagnostic } from '../../events/events.js';
import { type NameRules, nameRules, type Placement, placeNames, windowsName } from '../../events/file-names.js';
import { groupBy } from '../../gcov/entry.js';
import { RECORDS } from '../../sources/walk.js';
import type { Ledger } from './ledger.js';
import type { LockedFolder } from './locked-folder.js';

/** The files that the names of one call's objects have in an output folder. They differ only if the disk needs it. */
export class Placements {
  private keyOf = (name: string): string => name;
  private readonly files = new Map<string, string>();
  private readonly namesByKey = new Map<string, string>();
  private readonly told = new Set<string>();

  /** Finds a file for each name. Gives a warning for each replacement that it has not told of yet. */
  place({ path, root }: LockedFolder, names: readonly string[], ledger: Ledger): Diagnostic[] {
    const caseless = existsSync(join(root, RECORDS.toUpperCase()));
    const rules = nameRules(process.platform, caseless);
    const held =
      caseless || process.platform === 'darwin' ? heldOnDisk(root, names, ledger, rules) : ledger.files.keys();
    this.keyOf = rules.keyOf;
    return [...placeNames(names, [...held], rules)].flatMap(([name, placement]) => {
      this.files.set(name, placement.file);
      this.namesByKey.set(rules.keyOf(placement.file), name);
      const message = replacementMessage(name, placement);
      if (message === undefined || this.told.has(message)) return [];
      this.told.add(message);
      return diagnose('renamed', { input: path }, message, name);
    });
  }

  fileOf(name: string): string {
    return this.files.get(name) ?? name;
  }

  /** The inverse of {@link fileOf}, for a file as the disk lists it. */
  nameAt(file: string): string {
    return this.namesByKey.get(this.keyOf(file)) ?? file;
  }
}

/** All objects below one replaced folder get the same message. */
function replacementMessage(name: string, { file, twin }: Placement): string | undefined {
  if (file === name) return undefined;
  if (twin !== undefined) return `${name} and ${twin} would be one file on this disk, so the first is kept as ${file}`;
  const [wanted, given] = [name.split('/'), file.split('/')];
  const depth = wanted.findLastIndex((part, index) => part !== given[index]) + 1;
  const cause = windowsName(name) === name ? 'had a twin in this folder' : 'is a name that Windows refuses';
  return `${wanted.slice(0, depth).join('/')} ${cause}, so it is kept as ${given.slice(0, depth).join('/')}`;
}

/** The files where these names would go. The disk spells a folder as its first file did, so the ledger is asked. */
function heldOnDisk(root: string, names: readonly string[], ledger: Ledger, { keyOf }: NameRules): string[] {
  const recorded = groupBy(ledger.files.keys(), keyOf);
  const folders = new Set(names.flatMap((name) => [posix.dirname(name), posix.dirname(windowsName(name))]));
  return [...folders].flatMap((folder) =>
    listing(join(root, folder)).map((base) => {
      const listed = posix.join(folder, base);
      const spellings = recorded.get(keyOf(listed)) ?? [];
      return spellings.findLast((name) => posix.basename(name) === base) ?? spellings.at(-1) ?? listed;
    }),
  );
}

function listing(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    // It is missing. Any other cause is met again, and reported, when a file is written there.
    return [];
  }
}
