import { diagnose } from '../../events/diagnose.js';
import type { Diagnostic, Dump, Origin } from '../../events/events.js';
import { lowerTo, negated } from '../../gcov/correct.js';
import {
  type FunctionCounts,
  functionsOf,
  identsOf,
  type Image,
  isShifted,
  withoutFunctions,
} from '../../gcov/image.js';
import { sameFunction } from '../../gcov/merge.js';
import { sameBuild } from '../../gcov/same-build.js';
import { fallenFunctions, latestOf, subtractImage } from '../../gcov/subtract.js';

/** What a boot's dumps have counted of one object so far. */
export interface Counted {
  readonly image: Image;
  /** The functions whose counters come from a damaged image that no checksum vouches for. */
  readonly salvaged: ReadonlySet<number>;
  /** A checksum vouched for the latest image. */
  readonly checked: boolean;
}

/** How an image continues what was counted. */
export interface Continuation {
  /** What is new in it. */
  readonly gain: Image;
  /** Negative counts that take back what was counted wrongly before. */
  readonly correction?: Image;
  /** A damaged image has set bits, such as those of conditions, that no correction can clear. */
  readonly spoiled?: boolean;
  /**
   * Two images that both looked whole contradict each other.
   * - `lower`: the later has a lower count, which is believed.
   * - `misshapen`: one function has another shape in the later, and is left out of it.
   */
  readonly doubt?: 'lower' | 'misshapen';
  readonly counted: Counted;
}

type Evidence = Pick<Dump, 'image' | 'damaged' | 'checked'>;

const NONE: ReadonlySet<number> = new Set();
const functionOf = (image: Image, ident: number): FunctionCounts =>
  functionsOf(image).find((counts) => counts.ident === ident)!;

/** What an image counts if it continues nothing. */
export function countedOf({ image, damaged, checked = false }: Evidence): Counted {
  return { image, salvaged: damaged && !checked ? new Set(identsOf(image)) : NONE, checked };
}

/**
 * Weighs an image against what its boot has counted of the object. Within a boot no counter goes down, so one that does
 * shows either a restart or a false counter. Damage explains it, and so does the lack of a checksum where the earlier
 * count is absurd or the dump's number rules a restart out; but no stray character lowers most of the functions.
 * @param stated The dump's number says that it continues the boot.
 * @returns `undefined` if the board has restarted.
 */
export function weigh(later: Evidence, earlier: Counted, stated: boolean): Continuation | undefined {
  const { image } = later;
  const damaged = later.damaged && !later.checked;
  if (!damaged && earlier.salvaged.size === 0 && !sameBuild(image, earlier.image)) return undefined;
  const gain = subtractImage(image, earlier.image);
  if (gain && !damaged && earlier.salvaged.size === 0) {
    return { gain, counted: countedOf({ ...later, image: latestOf(image, earlier.image) }) };
  }
  const fallen = fallenFunctions(image, earlier.image);
  const unexplained = damaged ? [] : fallen.filter((ident) => !earlier.salvaged.has(ident));
  // A restart does not change a function's checksums or its number of counters.
  const isMisshapen = (ident: number): boolean =>
    !sameFunction(functionOf(image, ident), functionOf(earlier.image, ident));
  if (unexplained.length === 1 && unexplained.every(isMisshapen)) {
    return { ...addSalvaged(image, earlier, new Set(fallen)), doubt: 'misshapen' };
  }
  const isMost = (idents: readonly number[]): boolean =>
    idents.length > 1 && 2 * idents.length > Math.min(identsOf(image).length, identsOf(earlier.image).length);
  const plausible = unexplained.filter((ident) => earlier.checked || !isShifted(functionOf(earlier.image, ident)));
  const restarted = stated
    ? isMost(unexplained) || (unexplained.length > 0 && later.checked && earlier.checked)
    : isMost(fallen) || plausible.length > 0;
  if (restarted) return undefined;
  if (damaged) return addSalvaged(image, earlier, new Set(fallen));
  return { ...replace(later, earlier, fallen), doubt: unexplained.length > 0 ? 'lower' : undefined };
}

/** A damaged image only adds to what is known. */
function addSalvaged(image: Image, earlier: Counted, fallen: ReadonlySet<number>): Continuation {
  const usable = { ...withoutFunctions(image, fallen), checksum: earlier.image.checksum };
  const salvaged = new Set([...earlier.salvaged, ...identsOf(usable)]);
  return {
    gain: subtractImage(usable, earlier.image)!,
    counted: { image: latestOf(usable, earlier.image), salvaged, checked: false },
  };
}

/** A whole image replaces what is known, upward or downward. */
function replace(later: Evidence, earlier: Counted, fallen: readonly number[]): Continuation {
  const present = new Set(identsOf(later.image));
  const foreign = later.damaged ? [] : [...earlier.salvaged].filter((ident) => !present.has(ident));
  const tooHigh = new Set([...fallen, ...foreign]);
  // Garbled checksums have put the earlier counts into the sum of another build, so they go altogether.
  if (!sameBuild(later.image, earlier.image)) {
    return { gain: later.image, correction: negated(earlier.image), counted: countedOf(later) };
  }
  const { rest, correction, spoiled } = lowerTo(earlier.image, later.image, tooHigh);
  const counted = countedOf({ ...later, image: latestOf(later.image, rest) });
  return { gain: subtractImage(later.image, rest)!, correction, spoiled, counted };
}

export function describeDoubt(doubt: Continuation['doubt'], { path, origin }: Dump, earlier: Origin): Diagnostic {
  if (doubt === 'misshapen') {
    const message = `${path} has a function with other checksums or counters than at line ${earlier.line} of the same boot; left out`;
    return diagnose('conflict', origin, message, path);
  }
  const message = `a counter of ${path} is lower than at line ${earlier.line}, which is taken for a garbled digit; the lower count is kept`;
  const remedy = 'Check the line for noise, and print the dumps in a form with a checksum.';
  return { ...diagnose('boot-assumed', origin, message, path), remedy };
}
