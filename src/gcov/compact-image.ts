import { type Image } from './image.js';
import { type Compact, expand, sameWords, toCompact } from './compact.js';

type Fields = Omit<Image, 'functions'>;

/**
 * An image whose `functions` are expanded when someone first reads them. It behaves as a plain object does: it can be
 * spread, cloned, compared and changed.
 */
class CompactImage implements Image {
  declare readonly version: string;
  declare readonly stamp: number;
  declare readonly checksum: number;
  declare readonly bigEndian: boolean;
  declare readonly clang: boolean;
  declare functions: Image['functions'];
  declare summaries: Image['summaries'];
  declare readonly unknown: Image['unknown'];
  readonly #compact: Compact;
  #functions: Image['functions'] | undefined;

  static readonly #FUNCTIONS = {
    enumerable: true,
    configurable: true,
    get(this: CompactImage): Image['functions'] {
      return (this.#functions ??= expand(this.#compact));
    },
    set(this: CompactImage, functions: Image['functions']): void {
      this.#functions = functions;
    },
  };

  constructor(fields: Fields, compact: Compact, summaries: Image['summaries']) {
    this.version = fields.version;
    this.stamp = fields.stamp;
    this.checksum = fields.checksum;
    this.bigEndian = fields.bigEndian;
    this.clang = fields.clang;
    Object.defineProperty(this, 'functions', CompactImage.#FUNCTIONS);
    this.summaries = summaries;
    this.unknown = fields.unknown;
    this.#compact = compact;
  }

  static storageOf(image: Image): Compact | undefined {
    return #compact in image && !image.#functions ? image.#compact : undefined;
  }
}

export function compactImage(fields: Fields, compact: Compact, summaries = fields.summaries): Image {
  return new CompactImage(fields, compact, summaries);
}

/** The arrays that an image lives in. It has none once its `functions` are out, as their holder may change them. */
export const storageOf = (image: Image): Compact | undefined => CompactImage.storageOf(image);

/** Another image with the same content. Reading its `functions` leaves the first compact, and so quick for later stages. */
export function viewOf(image: Image): Image {
  const storage = storageOf(image);
  return storage ? compactImage(image, storage) : { ...image };
}

/** The functions of any image, in compact form. */
export const compactOf = (image: Image): Compact => storageOf(image) ?? toCompact(image.functions);

/** Whether two images have the same functions and only small arcs, so that their `lows` pair up one by one. */
export function arcsPairUp(a: Compact, b: Compact): boolean {
  return a.smallArcs && b.smallArcs && sameWords(a.records, b.records);
}
