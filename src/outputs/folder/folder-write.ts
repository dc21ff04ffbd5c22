import { dirname } from 'node:path';
import { diagnose } from '../../events/diagnose.js';
import type { MergedObject } from '../../events/events.js';
import { relativePath } from '../../events/paths.js';
import { groupBy } from '../../gcov/entry.js';
import type { Image } from '../../gcov/image.js';
import { explainLookalikes, explainSorting } from './explain.js';
import type { Folder } from './folder.js';
import { type CountedLog, formatLedger, type Ledger } from './ledger.js';
import { type LockedFolder, readLedger, setAside } from './locked-folder.js';
import { Plan } from './plan.js';
import { recognise } from './recognise.js';
import { recordLogs } from './record-logs.js';
import { rememberLosses } from './remembered-losses.js';
import { type StoredFile, StoredFiles } from './stored-files.js';
import { forgetStrayLosses } from './stray-losses.js';
import { commit, leadsOutside } from './transaction.js';
import { type EarlierStates, earlierStates, type Sorted, sumUncounted } from './uncounted.js';

/** One write to a folder, under its lock: finds out what is new, plans the changes, and commits them. */
export class FolderWrite {
  /** A file had counts from before this call. */
  foundEarlierData = false;
  private readonly ledger: Ledger;
  private readonly files: StoredFiles;
  /** The logs that other calls have put into the ledger. */
  private readonly known: readonly CountedLog[];
  /** Those of them that are not to be added again. */
  private readonly counted: readonly CountedLog[];
  /** The names that lie behind a link out of the folder. */
  private readonly refused = new Set<string>();

  constructor(
    private readonly folder: Folder,
    private readonly locked: LockedFolder,
  ) {
    const { pending, settings } = folder;
    this.ledger = readLedger(locked, folder.report);
    this.files = new StoredFiles(locked.root, this.ledger);
    const own = new Set(pending.logs.map(({ recorded }) => recorded));
    this.known = settings.recount ? [] : this.ledger.logs.filter((log) => !own.has(JSON.stringify(log)));
    this.counted = settings.fresh ? [] : this.known;
    recognise(pending, this.known, settings.readWith);
  }

  /** Whether a log that is still being read may yet turn out to be a counted one. */
  isTooEarly(): boolean {
    return this.folder.pending.logs.some((log) => this.counted.some((state) => log.mayBecome(state)));
  }

  /**
   * @param sums The sums of all dumps that wait, if they are at hand.
   * @returns The names that were written.
   */
  perform(final: boolean, sums: readonly MergedObject[] | undefined): string[] {
    const { folder, locked, ledger } = this;
    const { path, pending, placements, settings, report } = folder;
    if (!settings.inPlace) placements.place(locked, pending.names, ledger).forEach(report);
    this.refuseLinks();
    const before = formatLedger(ledger);
    forgetStrayLosses(ledger, locked.root, { fresh: settings.fresh ?? false, inputs: pending.inputs });
    const earlier = earlierStates(pending.logs, this.known);
    const sorted = this.sort(settings.fresh ? earlierStates(pending.logs, []) : earlier, sums);
    const byName = groupBy(sorted.objects, (object) => relativePath(object.path));
    for (const name of this.refused) byName.delete(name);

    const plan = this.plan(byName, earlier);
    const after = formatLedger(ledger);
    for (const [name, reason] of this.files.unreadable)
      if (plan.changes.has(name)) report(setAside(locked, name, reason));
    if (plan.changes.size > 0 || after !== before) commit(locked.root, plan.changes, after, locked.lock);

    const comparison = { folder: path, counted: this.counted, readWith: settings.readWith };
    const lookalikes = final ? explainLookalikes(pending.logs, settings.losses(), comparison) : [];
    [...explainSorting(sorted, comparison), ...lookalikes, ...plan.diagnostics].forEach(report);
    return [...byName.keys()];
  }

  private sort(earlier: EarlierStates, sums: readonly MergedObject[] | undefined): Sorted {
    const { pending, placements } = this.folder;
    if (sums && [...earlier.values()].every(({ length }) => length === 0))
      return { objects: sums, skipped: new Map(), forgetful: new Set(), undecided: new Set() };
    return sumUncounted(pending, earlier, {
      base: ({ path, image }) => this.base(path, image),
      withStamp: ({ path, image }) =>
        this.refused.has(path) ? [] : this.files.withStamp(placements.fileOf(path), image),
    });
  }

  /** Works out the new files, and brings the ledger up to date with them. */
  private plan(byName: ReadonlyMap<string, MergedObject[]>, earlier: EarlierStates): Plan {
    const { path, pending, placements, settings } = this.folder;
    const plan = new Plan(this.files, this.ledger, { input: path }, settings.matchesNotes);
    const recorded = recordLogs(this.ledger, earlier, settings);
    for (const [name, builds] of byName) {
      const logs = pending.logsOf(name).map((log) => recorded.get(log)!);
      const entries = logs.map(({ entry }) => entry);
      const overlapping = logs.flatMap(({ log, contained }) =>
        [...contained, ...log.reread.keys()].filter(
          (state) => pending.firstPosition(name, log) <= (log.reread.get(state) ?? state.dumps),
        ),
      );
      // With only some of its tests, a file does not hold all that the earlier states of a log did.
      const states = settings.choosesTests ? [] : overlapping;
      plan.add(placements.fileOf(name), builds, entries, states, (image) => this.base(name, image));
    }
    const touched = new Set(pending.allNames().map((name) => placements.fileOf(name)));
    const fileOf = (object: string): string => placements.fileOf(pending.nameOf(object));
    const losses = [...settings.losses(), ...plan.diagnostics.filter(({ severity }) => severity === 'loss')];
    rememberLosses(this.ledger, [...recorded.values()], losses, fileOf, touched);
    return plan;
  }

  /** The stored file that an image is added to. */
  private base(name: string, image: Image): StoredFile | undefined {
    const { written, settings, placements } = this.folder;
    this.locked.lock.renew();
    const isOurs = written.has(name);
    if (this.refused.has(name) || (settings.fresh && !isOurs)) return undefined;
    const stored = this.files.ofBuild(placements.fileOf(name), image);
    this.foundEarlierData ||= stored !== undefined && !isOurs;
    return stored;
  }

  private refuseLinks(): void {
    const { path, pending, placements, report } = this.folder;
    const parentOf = (name: string): string => dirname(placements.fileOf(name));
    const outside = [...groupBy(pending.names, parentOf)].filter(([parent]) => leadsOutside(this.locked.root, parent));
    for (const name of outside.flatMap(([, names]) => names)) {
      this.refused.add(name);
      const message = `${name} lies behind a symbolic link that leads out of the folder; left out`;
      const remedy = 'Replace the link by a folder, or write to another folder.';
      report({ ...diagnose('bad-path', { input: path }, message, name), remedy });
    }
  }
}
