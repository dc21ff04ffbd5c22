import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { diagnose } from '../events/diagnose.js';
import { attempt } from '../events/error.js';
import type { Diagnostic, MergedObject } from '../events/events.js';
import { isInside } from '../events/paths.js';
import { isCountFile } from '../gcov/count-file.js';
import { groupBy } from '../gcov/entry.js';
import { notesFileOf } from '../gcov/notes-names.js';
import { sameBuild } from '../gcov/same-build.js';
import { recoverFile } from '../extract/repair/recovery.js';
import { describeBuild } from '../stages/object-sums.js';
import { filesBelow, RECORDS } from '../sources/walk.js';
import { type FolderView, hasRecords, viewFolder } from '../outputs/folder/folder-view.js';
import { describeLoss } from '../outputs/folder/remembered-losses.js';
import { withoutAsideSuffix } from '../outputs/folder/stored-files.js';
import { countOnce, type Found } from './count-once.js';
import type { FolderTarget } from './folders.js';
import type { BuildNotes } from './notes.js';

/** What JSON and reports describe. */
export interface Contents {
  readonly objects: readonly MergedObject[];
  /** The warnings about what earlier calls lost of them. */
  readonly earlierLosses: readonly Diagnostic[];
  /** The folders whose earlier runs are in them. */
  readonly withEarlierRuns: readonly string[];
}

/** The call that has just written to a folder. */
interface Call {
  readonly sums: readonly MergedObject[];
  /** Real paths. */
  readonly inputs: readonly string[];
  readonly notes: BuildNotes | undefined;
  readonly losses: readonly Diagnostic[];
  readonly report: (diagnostic: Diagnostic) => void;
}

/**
 * The count files that make up a folder's totals, those of builds that were set aside among them.
 * @param displaced Files that an unfinished call may have removed.
 */
function namesIn(
  { root, folder, fresh, inPlace }: FolderTarget,
  displaced: string[],
  inputs: readonly string[],
): string[] {
  if (!existsSync(root)) return [];
  const nestedInputs = inputs.filter((input) => input !== root && isInside(root, input));
  const isOwn = (name: string): boolean => {
    const file = join(root, withoutAsideSuffix(name));
    if (fresh) return folder.written.has(folder.placements.nameAt(withoutAsideSuffix(name)));
    if (inPlace) return existsSync(notesFileOf(file));
    // A folder inside this one that is an input, or another call's output, has the same runs again.
    for (let parent = dirname(file); parent !== root && isInside(root, parent); parent = dirname(parent)) {
      if (nestedInputs.includes(parent) || existsSync(join(parent, RECORDS))) return false;
    }
    return true;
  };
  const present = filesBelow(root, (name) => isCountFile(withoutAsideSuffix(name)));
  return [...new Set([...present, ...displaced])].filter(isOwn);
}

/** The files of a folder as objects. Those that this call has added to keep what it knows of them. */
function objectsIn(target: FolderTarget, view: FolderView | undefined, call: Call): Found[] {
  const { root, folder, fresh } = target;
  const origin = { input: folder.path };
  const ours = groupBy(call.sums, target.nameOf);
  const displaced = (view?.displaced ?? []).map((file) => relative(root, file).replaceAll(sep, '/'));
  return namesIn(target, displaced, call.inputs).flatMap((name): Found[] => {
    const file = view ? view.contentOf(join(root, name)) : join(root, name);
    if (file === undefined) return [];
    const path = folder.placements.nameAt(withoutAsideSuffix(name));
    const superseded = name !== withoutAsideSuffix(name);
    const bytes = attempt(`read ${file}`, () => readFileSync(file));
    const { image, finding, damaged = false } = recoverFile(path, bytes);
    if (finding) call.report(diagnose(finding.code, origin, `${name} ${finding.detail}`, path));
    const own = image && ours.get(path)?.find((sum) => sameBuild(sum.image, image));
    if (!image || (fresh && !own)) return [];
    const isOldBuild = superseded && !call.notes?.fitsNotes(path, image);
    const notes = own?.notes ?? (isOldBuild ? undefined : call.notes?.notesOf(path, image));
    if (call.notes && !notes && !own && !superseded) {
      const message = `${name} (${describeBuild(image)}) fits no .gcno file, so reports lack its counts`;
      call.report(diagnose('unmatched-file', origin, message, path));
    }
    const object: MergedObject = { type: 'object', path, dumps: 0, damaged, ...own, superseded, notes, image };
    return [{ object, record: view?.ledger.files.get(name) }];
  });
}

/** Warns of what earlier calls lost. What this call has just lost is told already. */
function earlierLossesOf({ folder }: FolderTarget, view: FolderView, { losses }: Call): Diagnostic[] {
  const told = new Set(losses.map(({ code, origin }) => `${code} ${origin.input}:${origin.line}`));
  return view.losses
    .filter(({ code, input, line }) => !told.has(`${code} ${input}:${line}`))
    .map((loss) => {
      const name = loss.file === undefined ? loss.object : folder.placements.nameAt(loss.file);
      return diagnose('earlier-loss', { input: folder.path }, describeLoss(loss, name), name);
    });
}

/** What an output folder holds once the call has written to it, so that the other outputs describe the same totals. */
export async function contentsOf(target: FolderTarget, call: Call): Promise<Contents> {
  const { folder, fresh } = target;
  const view = hasRecords(target.root) ? await viewFolder(target.root) : undefined;
  try {
    const earlierLosses = view && !fresh ? earlierLossesOf(target, view, call) : [];
    earlierLosses.forEach(call.report);
    const lacking = new Set(earlierLosses.map(({ object }) => object));
    const objects = countOnce(objectsIn(target, view, call), { input: folder.path }, call.report).map((object) =>
      lacking.has(object.path) && !object.superseded ? { ...object, damaged: true } : object,
    );
    const hasEarlierRuns = folder.heldData || objects.some(({ dumps, superseded }) => dumps === 0 && !superseded);
    return { objects, earlierLosses, withEarlierRuns: hasEarlierRuns ? [folder.path] : [] };
  } finally {
    view?.close();
  }
}
