import { diagnose } from '../../events/diagnose.js';
import type { Diagnostic } from '../../events/events.js';
import { isAbsolute, pathFrom } from '../../events/paths.js';
import { entry } from '../../gcov/entry.js';
import { sumRatios } from '../totals.js';
import { type BaselineFiles, byKind } from './read-baseline.js';
import type { Baseline, ComparedTotals } from './review.js';
import type { SourcePlaces } from './source-places.js';

/** Each way to cut a path at a folder, longest end first: `a/b.c` gives ['', 'a/b.c'] and ['a/', 'b.c']. */
function cutsOf(path: string): [start: string, end: string][] {
  const places = [0, ...Array.from(path.matchAll(/\//g), ({ index }) => index + 1)];
  return places.map((at) => [path.slice(0, at), path.slice(at)]);
}

/** The folders in which the same sources lie for the baseline and for us. */
interface Starts {
  readonly theirs: string;
  readonly ours: string;
}

/** An end that more files share, such as main.c, tells nothing, and would only cost time. */
const MAX_NAMESAKES = 8;
/** Less than any vote. */
const TIE_BREAK = 0.01;

/**
 * A baseline often comes from another checkout, as `/ci/job-41/src/a.c` for our `/home/fw/src/a.c`. Each of its files
 * votes for the two starts that leave the longest equal end, and the pair with most votes holds for all of them.
 */
function commonStarts(theirPaths: readonly string[], ourPaths: readonly string[], folder: string): Starts {
  const ourStartsByEnd = new Map<string, string[]>();
  for (const [start, end] of ourPaths.flatMap(cutsOf)) entry(ourStartsByEnd, end, () => []).push(start);

  const candidates = new Map<string, Starts & { votes: number }>();
  const vote = (starts: Starts, weight: number): void => {
    entry(candidates, JSON.stringify(starts), () => ({ ...starts, votes: 0 })).votes += weight;
  };
  // In a tie, relative paths start where ours do.
  vote({ theirs: '', ours: folder.endsWith('/') ? folder : `${folder}/` }, TIE_BREAK);
  for (const path of theirPaths) {
    const longest = cutsOf(path).find(([, end]) => ourStartsByEnd.has(end));
    if (!longest) continue;
    const [theirs, end] = longest;
    const namesakes = ourStartsByEnd.get(end)!.slice(0, MAX_NAMESAKES);
    for (const ours of namesakes) vote({ theirs, ours }, 1 / namesakes.length);
  }
  return [...candidates.values()].sort((first, second) => second.votes - first.votes)[0]!;
}

/** A path of the baseline as we would have it. The empty start stands for relative paths only. */
function moved(path: string, { theirs, ours }: Starts): string {
  const isBelow = theirs === '' ? !isAbsolute(path) : path.startsWith(theirs);
  return isBelow ? ours + path.slice(theirs.length) : path;
}

/**
 * Gives a baseline's files the paths of this report. Sources that would not count now are left out of it, so that a
 * new `--exclude` or another tool's system headers do not look like a change.
 *
 * @param renames Absolute paths, from old to new.
 */
export function matchBaseline(
  name: string,
  stored: BaselineFiles,
  places: SourcePlaces,
  renames: ReadonlyMap<string, string>,
): { baseline?: Baseline; diagnostics: Diagnostic[] } {
  const known = new Set(places.files.map(({ path }) => path));
  const ours = [...places.files.map((file) => places.absolute(file)), ...renames.keys()];
  const starts = commonStarts([...stored.keys()], ours, places.folder);
  const files = new Map<string, ComparedTotals>();
  for (const [storedPath, totals] of stored) {
    const old = pathFrom(places.folder, moved(storedPath, starts));
    const now = renames.get(old) ?? old;
    const path = places.fileAt(now)?.path ?? places.shown(now);
    if (path !== undefined && totals.lines.total > 0) files.set(path, totals);
  }
  const totals = byKind((kind) => sumRatios(files.values(), (file) => file[kind]));
  if ([...files.keys()].some((path) => known.has(path))) return { baseline: { name, totals, files }, diagnostics: [] };
  const message = 'the baseline has none of the sources of this report, so nothing is compared';
  return { diagnostics: [diagnose('baseline-mismatch', { input: name }, message)] };
}
