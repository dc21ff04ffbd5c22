import { diagnose, plural } from '../events/diagnose.js';
import type { Diagnostic, Dump, MergedObject } from '../events/events.js';
import { PathMap } from '../events/path-map.js';
import { headerChecksum } from '../gcov/checksums.js';
import { functionsOf, type Image } from '../gcov/image.js';
import { sameFunctions } from '../gcov/inspect.js';
import { addImage, copyImage } from '../gcov/merge.js';
import { sameBuild } from '../gcov/same-build.js';
import { describeCompiler, hexWord } from '../gcov/version.js';

interface ObjectSum {
  readonly path: string;
  readonly image: Image;
  dumps: number;
  damaged: boolean;
  notes?: string;
}

export function describeBuild(image: Image): string {
  return `${describeCompiler(image)}, stamp ${hexWord(image.stamp)}`;
}

/** What tells a build from another, for a message. */
export function describeBeside(image: Image, other: Image): string {
  const isAlike = describeBuild(image) === describeBuild(other);
  const checksum = image.checksum || headerChecksum(functionsOf(image));
  return isAlike ? `${describeBuild(image)}, checksum ${hexWord(checksum)}` : describeBuild(image);
}

/** Every whole image of a build has one record for each function. */
function differenceInFunctions({ functions: before }: Image, { functions: added }: Image): string | undefined {
  if (before.includes(null) || added.includes(null)) return undefined;
  if (before.length !== added.length) return `${plural(added.length, 'function')} here and ${before.length} before`;
  const known = new Set(before.map((counts) => counts!.ident));
  const stranger = added.find((counts) => !known.has(counts!.ident));
  return stranger ? `function ${hexWord(stranger.ident)} here and another before` : undefined;
}

/** Adds an image to a total, and says what did not fit. */
export function addChecked(
  total: Image,
  { path, image, origin }: Pick<Dump, 'path' | 'image' | 'origin'>,
): Diagnostic[] {
  const difference = sameFunctions(total, image) ? undefined : differenceInFunctions(total, image);
  const conflicts = addImage(total, image);
  if (conflicts.length > 0) {
    const names = conflicts.slice(0, 4).map(hexWord).join(', ');
    return [
      diagnose(
        'conflict',
        origin,
        `${path} has other checksums or counters than before in function ${names}, with the same stamp; ${plural(conflicts.length, 'function')} left out`,
        path,
      ),
    ];
  }
  if (!difference) return [];
  return [
    diagnose('conflict', origin, `${path} has ${difference}, with the same stamp, so one of the two lacks some`, path),
  ];
}

type Added = Pick<Dump, 'path' | 'image' | 'origin' | 'damaged' | 'notes'>;

function addTo(total: ObjectSum, dump: Added): Diagnostic[] {
  total.dumps++;
  total.damaged ||= dump.damaged ?? false;
  total.notes ??= dump.notes;
  return addChecked(total.image, dump);
}

/** The sums of dumps, for each path and build. Memory grows with the objects, not with the dumps. */
export class ObjectSums {
  /** For each path, the build of its latest dump. */
  private readonly latest = new PathMap<ObjectSum>();
  /** Its other builds, in the order of their latest dumps. */
  private readonly earlier = new Map<string, ObjectSum[]>();

  add(dump: Added): Diagnostic[] {
    // Paths are of one object with or without a leading slash. Most have it, and so need no new string as their key.
    const key = dump.path.startsWith('/') ? dump.path : `/${dump.path}`;
    const total = this.latest.get(key);
    return total && sameBuild(total.image, dump.image) ? addTo(total, dump) : this.changeBuild(key, dump);
  }

  /** Sorted by path. Of several builds, the one that matches the notes takes the path, or else the later one. */
  objects(): MergedObject[] {
    return this.latest.paths.toSorted().flatMap((key) => {
      const builds = [...(this.earlier.get(key) ?? []), this.latest.get(key)!];
      const winner = builds.findLast(({ notes }) => notes) ?? builds.at(-1);
      return builds.map((total): MergedObject => ({ type: 'object', ...total, superseded: total !== winner }));
    });
  }

  private changeBuild(key: string, dump: Added): Diagnostic[] {
    const { path, image, origin, damaged = false, notes } = dump;
    const other = this.latest.get(key);
    const builds = this.earlier.get(key) ?? [];
    const at = builds.findLastIndex((build) => sameBuild(build.image, image));
    const [total] = at < 0 ? [] : builds.splice(at, 1);
    this.latest.set(key, total ?? { path, image: copyImage(image), dumps: 1, damaged, notes });
    if (!other) return [];
    builds.push(other);
    this.earlier.set(key, builds);
    if (total) return addTo(total, dump);
    const message = `${path} comes from two builds, (${describeBeside(other.image, image)}) and (${describeBeside(image, other.image)}); they are kept apart`;
    return [diagnose('other-build', origin, message, path)];
  }
}
