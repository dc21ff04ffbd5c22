import { diagnose } from '../../events/diagnose.js';
import type { Diagnostic, Dump, Origin } from '../../events/events.js';
import { entry } from '../../gcov/entry.js';
import { byIdent, functionsOf, type Image } from '../../gcov/image.js';
import { sameFunction } from '../../gcov/merge.js';
import { describeBuild } from '../object-sums.js';
import { isNearBuild, isNearName } from '../near-miss.js';
import { ObjectMap } from '../object-map.js';
import type { Counted } from './weigh.js';

/** What a channel has shown of one object and build. */
export interface KnownObject {
  readonly path: string;
  readonly notes: string | undefined;
  /** How often it came under just this name and stamp. */
  timesSeen: number;
  /** The boot, the dump and the place of its latest image. */
  boot: number;
  round: number;
  origin: Origin;
  counted?: Counted;
}

/** The object that an image is of. */
export interface Identified {
  readonly known: KnownObject;
  /** The dump, under the object's name and stamp. */
  readonly dump: Dump;
  /** Says how they differed from the object's. */
  readonly remark?: Diagnostic;
  /** The stamp that did not match the notes, in this image or the earlier one, was only garbled. */
  readonly fitsNotes?: boolean;
}

/** Where the channel is. */
export interface Position {
  readonly boot: number;
  readonly round: number;
  /** The dump that is under way is taken to continue others. */
  readonly continues: boolean;
}

function shareAFunction(a: Image, b: Image): boolean {
  const inA = byIdent(a);
  return functionsOf(b).some((counts) => inA.has(counts.ident) && sameFunction(inA.get(counts.ident)!, counts));
}

/**
 * The objects of a channel. Within a boot an object has one name and one stamp, so an image that nearly is a known
 * object which its dump lacks so far, is that object.
 *
 *     *parser.gcda<616463672a32324282bfdb90...
 *     *parses.gcda<616463672a32324282bfdb90...   in the next dump: a garbled name
 *     *parser.gcda<616463672a32324282bfdb91...   or a garbled stamp
 */
export class KnownObjects {
  private readonly objects = new ObjectMap<KnownObject>();
  private readonly byPath = new Map<string, KnownObject>();
  private readonly byStamp = new Map<number, KnownObject[]>();

  identify(dump: Dump, { boot, round, continues }: Position): Identified {
    const known = this.objects.get(dump);
    if (known) {
      known.timesSeen++;
      return { known, dump };
    }
    // Only a console garbles names and stamps.
    if (dump.origin.line === undefined) return this.add(dump);
    const isAwaited = (other: KnownObject): boolean => continues && other.boot === boot && other.round !== round;
    const namesake = this.byPath.get(dump.path);
    if (namesake && mayBeGarbledBuild(dump, namesake)) {
      return isAwaited(namesake) ? this.mendBuild(dump, namesake) : this.add(dump, doubtfulBuild(dump, namesake));
    }
    const sameStamp = continues && !dump.nameChecked ? this.byStamp.get(dump.image.stamp) : undefined;
    const misnamed = sameStamp?.find((other) => isAwaited(other) && mayBeMisnamed(dump, other));
    if (misnamed) return mendName(dump, misnamed);
    return this.add(dump, namesake?.round === round ? sharedName(dump, namesake) : undefined);
  }

  private add(dump: Dump, remark?: Diagnostic): Identified {
    const { path, notes, origin, image } = dump;
    const known = this.objects.add(dump, { path, notes, origin, timesSeen: 1, boot: -1, round: -1 });
    this.byPath.set(path, known);
    entry(this.byStamp, image.stamp, () => []).push(known);
    return { known, dump, remark };
  }

  private mendBuild(dump: Dump, known: KnownObject): Identified {
    // The earlier image was the garbled one. It stays apart, as another build, and this one counts in full.
    if (dump.notes || dump.checked) return { ...this.add(dump), fitsNotes: dump.notes !== undefined };
    const { image, checked } = known.counted!;
    const { version, stamp } = image;
    const found = `${dump.path} has (${describeBuild(dump.image)}), but had (${describeBuild(image)}) at line ${known.origin.line} of the same boot`;
    const certain = known.notes !== undefined || checked || known.timesSeen > 1;
    return {
      known,
      dump: { ...dump, image: { ...dump.image, version, stamp }, notes: known.notes },
      remark: nearMiss(found, certain, dump, known),
      fitsNotes: known.notes !== undefined,
    };
  }
}

function mayBeGarbledBuild({ image, checked, notes }: Dump, { counted, notes: knownNotes }: KnownObject): boolean {
  if (!counted || (checked && counted.checked) || (notes && knownNotes)) return false;
  return isNearBuild(image, counted.image) && shareAFunction(image, counted.image);
}

function mayBeMisnamed({ path, image, notes }: Dump, known: KnownObject): boolean {
  if (notes && known.notes) return notes === known.notes;
  return known.counted !== undefined && isNearName(path, known.path) && shareAFunction(image, known.counted.image);
}

function mendName(dump: Dump, known: KnownObject): Identified {
  const found = `${dump.path} was called ${known.path} at line ${known.origin.line} of the same boot`;
  const certain = known.timesSeen > 1;
  // The notes put the counts in their place in reports, whichever name is right.
  const remark =
    known.notes && !certain
      ? diagnose('doubtful-name', dump.origin, `${found}; counted under that name`, known.path)
      : nearMiss(found, certain, dump, known);
  return { known, dump: { ...dump, path: known.path, notes: known.notes }, remark };
}

/** @param certain Something confirms the earlier spelling. */
function nearMiss(found: string, certain: boolean, { origin }: Dump, { path }: KnownObject): Diagnostic {
  return certain
    ? diagnose('repaired', origin, `${found}; counted as that`, path)
    : diagnose('near-miss', origin, `${found}; one of the two is garbled, and both are counted as the earlier`, path);
}

/** Between boots the firmware may have been built again, so nothing is mended. */
function doubtfulBuild({ path, image, origin, notes }: Dump, known: KnownObject): Diagnostic | undefined {
  if (notes || known.notes) return undefined;
  const message = `${path} has (${describeBuild(image)}), which is one character away from (${describeBuild(known.counted!.image)}) at line ${known.origin.line}; counted as another build`;
  return diagnose('doubtful-name', origin, message, path);
}

/** Lost lines can put one object's name in front of another's image. Two builds of one object have functions in common. */
function sharedName({ path, image, origin }: Dump, known: KnownObject): Diagnostic | undefined {
  const idents = byIdent(known.counted!.image);
  if (functionsOf(image).some(({ ident }) => idents.has(ident))) return undefined;
  const message = `${path} is also the name of another object of this dump, at line ${known.origin.line}; they are kept apart`;
  return diagnose('doubtful-name', origin, message, path);
}
