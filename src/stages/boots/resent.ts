import type { Dump } from '../../events/events.js';
import { byIdent, functionsOf } from '../../gcov/image.js';
import { fallenFunctions } from '../../gcov/subtract.js';
import type { KnownObject } from './known-objects.js';

/** How many images a buffer that is sent again is taken to hold at most. */
const MAX_IMAGES = 4;

/**
 * Notices an image that comes again because the line sent a buffer twice. That breaks the text where the copy starts, and
 * may repeat markers too, so it looks like a board that restarts inside its dump. But it comes soon, with equal counts.
 *
 *     gcov-info:
 *     - file: app.gcda
 *       data: YWRjZyoy...AAA=
 *     - file: control.gcda
 *     gcov-info:                  a loss, and a new dump
 *     - file: app.gcda
 *       data: YWRjZyoy...AAA=     the same again
 */
export class ResentImages {
  private images = 0;
  /** How many images had come before the latest loss. */
  private latestLoss = -1;
  /** The objects of the latest images. */
  private readonly latest: KnownObject[] = [];

  noteLoss(): void {
    this.latestLoss = this.images;
  }

  /** Takes every image, before it is counted. */
  isResent({ image, origin, nameLost, nameChecked }: Dump, known: KnownObject): boolean {
    if (nameLost) this.noteLoss();
    const at = this.latest.lastIndexOf(known);
    const before = this.images++ - this.latest.length + at;
    if (this.latest.push(known) > MAX_IMAGES) this.latest.shift();
    // A checksum of the whole dump shows that no part of it was sent twice.
    if (at < 0 || this.latestLoss < before || nameChecked) return false;
    if (known.origin.input !== origin.input || known.origin.test !== origin.test) return false;
    const earlier = known.counted!.image;
    const idents = byIdent(earlier);
    const common = functionsOf(image).filter(({ ident }) => idents.has(ident)).length;
    const different = new Set([...fallenFunctions(image, earlier), ...fallenFunctions(earlier, image)]).size;
    // The function in which the copy starts may be spliced.
    return common > different && different <= Number(known.counted!.salvaged.size > 0);
  }
}
