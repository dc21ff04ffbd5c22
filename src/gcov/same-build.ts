import { byIdent, functionsOf, type Image } from './image.js';
import { sameFunctions } from './inspect.js';

/** A rebuild changes a checksum all over. One byte is more likely damage, which adding reports as a conflict. */
function differ(a = 0, b = 0): boolean {
  const changed = a ^ b;
  return [0xff, 0xff00, 0xff0000, 0xff000000].filter((byte) => (changed & byte) !== 0).length > 1;
}

/**
 * Whether two images are of one compilation, so that they may be added. The stamp alone does not tell: with a fixed
 * `-frandom-seed`, as Bazel sets it, a rebuild keeps it. An image that only lacks functions passes for the same build.
 */
export function sameBuild(a: Image, b: Image): boolean {
  if (a.stamp !== b.stamp || a.version !== b.version) return false;
  if (a.checksum !== 0 && b.checksum !== 0) return !differ(a.checksum, b.checksum);
  if (sameFunctions(a, b)) return true;
  const inB = byIdent(b);
  const isChanged = functionsOf(a).some(({ ident, checksums }) => {
    const other = inB.get(ident)?.checksums;
    return other !== undefined && (differ(checksums[0], other[0]) || differ(checksums[1], other[1]));
  });
  return !isChanged && !(hasOwnFunction(a, b) && hasOwnFunction(b, a));
}

/** Whether `image` has a function that `other` has not, although `other` has no hole where it might have been. */
function hasOwnFunction(image: Image, other: Image): boolean {
  if (other.functions.includes(null)) return false;
  const idents = byIdent(other);
  const strangers = functionsOf(image).filter(({ ident }) => !idents.has(ident));
  // A damaged ident leaves the function's line checksum as it was, and a new name does not.
  const lineChecksums = new Set(functionsOf(other).map(({ checksums }) => checksums[0]));
  return strangers.some(({ checksums }) => !lineChecksums.has(checksums[0]));
}
