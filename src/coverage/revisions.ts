import { entry } from '../gcov/entry.js';
import type { FunctionPlace } from './function-place.js';
import type { SourceCheck } from './source-check.js';

/** The functions that one object has in a source. */
export interface SourceUse {
  readonly places: readonly FunctionPlace[];
  /** The version word of its compiler. */
  readonly version: string;
  /** When its notes were written. */
  writtenAt(): number;
}

/** An object that was compiled from another revision of the source than one that is kept, and the function that shows it. */
export interface OtherRevision<Use> {
  readonly use: Use;
  readonly place: FunctionPlace;
  readonly kept: Use;
  readonly keptPlace: FunctionPlace;
  /** The text decided between the two, and not their age. */
  readonly byText: boolean;
}

/**
 * Finds the objects whose lines cannot be added to the others', since they have another revision of the source.
 * Those that fit the text are kept first, and then the newest. `check` is absent if the source was not found.
 */
export function otherRevisions<Use extends SourceUse>(
  uses: readonly Use[],
  check: SourceCheck | undefined,
): OtherRevision<Use>[] {
  if (uses.length < 2 || allAgree(uses)) return [];
  const ranked = uses
    .map((use) => ({ use, fits: !use.places.some((place) => check?.contradiction(place)), age: -use.writtenAt() }))
    .sort((first, second) => Number(second.fits) - Number(first.fits) || first.age - second.age);
  const keptByName = new Map<string, { use: Use; fits: boolean; place: FunctionPlace }[]>();
  const others: OtherRevision<Use>[] = [];
  for (const { use, fits } of ranked) {
    const [conflict] = use.places.flatMap((place) =>
      (keptByName.get(place.name) ?? [])
        .filter((kept) => showRevisions(place, kept.place, check, use.version === kept.use.version))
        .map((kept) => ({ use, place, kept: kept.use, keptPlace: kept.place, byText: kept.fits && !fits })),
    );
    if (conflict) others.push(conflict);
    else {
      for (const place of use.places) {
        const known = entry(keptByName, place.name, () => []);
        if (!known.some((kept) => samePlace(kept.place, place))) known.push({ use, fits, place });
      }
    }
  }
  return others;
}

function allAgree(uses: readonly SourceUse[]): boolean {
  const firstByName = new Map<string, FunctionPlace>();
  return uses.every(({ places }) =>
    places.every((place) =>
      samePlace(
        place,
        entry(firstByName, place.name, () => place),
      ),
    ),
  );
}

function samePlace(one: FunctionPlace, other: FunctionPlace): boolean {
  return one.line === other.line && (one.endLine === other.endLine || !one.exactEnd || !other.exactEnd);
}

/** Whether two places of one function prove two revisions. Under `#ifdef`, one revision can have both. */
function showRevisions(
  one: FunctionPlace,
  other: FunctionPlace,
  check: SourceCheck | undefined,
  sameCompiler: boolean,
): boolean {
  if (samePlace(one, other)) return false;
  const overlap = one.line <= other.endLine && other.line <= one.endLine;
  if (!check) return overlap;
  const fitting = [one, other].filter((place) => !check.contradiction(place)).length;
  if (fitting < 2) return overlap || fitting === 1;
  if (!overlap) return false;
  if (one.line === other.line) return !check.hasConditionalBetween(one.endLine, other.endLine);
  // Compilers disagree on which line of a long head a function starts.
  return sameCompiler && !check.hasConditionalBetween(one.line, other.line);
}
