import { flatImage, readArcs, readLeadingSummaries, type Shape, shapeOf } from './flat.js';
import type { Image, Summary } from './image.js';
import type { Header } from './records.js';
import { releaseOf } from './version.js';

/** A valid image, and how its bytes ended. */
export interface Parsed {
  readonly image: Image;
  /** libgcov and clang close an image with a zero word; several embedded runtimes do not. */
  readonly endWord: boolean;
  /** The bytes that the image takes. libgcov does not truncate, so the end of an older file may follow. */
  readonly size: number;
}

/** The shapes of images that were valid. A memo: it changes how fast an image is read, never the result. */
const shapes = new Map<number, Shape>();
let rememberedWords = 0;
const MAX_REMEMBERED_WORDS = 1 << 22;

/**
 * Reads the first `size` bytes, if they are an image whose records are those of one that was validated before.
 * @param valid The image that these very bytes hold, whose shape is to be remembered.
 */
export function readKnownShape(view: DataView, size: number, header: Header, valid?: Image): Parsed | undefined {
  const little = !header.bigEndian;
  const summaries: Summary[] = [];
  const start = readLeadingSummaries(view, size, header.size, little, header.unit, summaries);
  if (start + 28 > size) return undefined;
  const key = (header.stamp ^ view.getInt32(start + 8, little) ^ view.getInt32(start + 12, little)) >> 1;
  const shape = valid ? shapeOf(valid, size) : shapes.get(key);
  if (!shape) return undefined;
  const known = shape.header;
  const release = releaseOf(header.version);
  const same =
    known.stamp === header.stamp &&
    known.version === header.version &&
    known.checksum === header.checksum &&
    known.bigEndian === header.bigEndian;
  const arcs =
    same && release >= 1200 === (header.unit === 1)
      ? readArcs(view, size, start, header.unit, release >= 1100, shape)
      : undefined;
  if (!arcs) return undefined;
  const endWord = arcs.end < size;
  if (endWord && (arcs.end + 4 > size || view.getUint32(arcs.end) !== 0)) return undefined;
  if (valid) {
    rememberedWords += 32 + shape.functions.length;
    if (rememberedWords > MAX_REMEMBERED_WORDS) {
      shapes.clear();
      rememberedWords = 0;
    }
    shapes.set(key, shape);
  }
  return { image: flatImage(arcs.flat, summaries), endWord, size: arcs.end + (endWord ? 4 : 0) };
}
