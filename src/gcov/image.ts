/** The counters of one kind for one function. Kind 0 is the arcs, which coverage is computed from. */
export interface Counters {
  readonly kind: number;
  /** Read only: all-zero records share their storage. */
  values: BigInt64Array;
}

/** A record whose tag covpipe does not know. It is written back as it came. */
export interface UnknownRecord {
  readonly tag: number;
  readonly words: readonly number[];
}

/** What one function counted. */
export interface FunctionCounts {
  /** Unique within the object; pairs the function with its notes. */
  readonly ident: number;
  /** The words after the ident: line and CFG checksum from GCC 4.7, one checksum before, and a name from old clang. */
  readonly checksums: readonly number[];
  counters: Counters[];
  readonly unknown?: readonly UnknownRecord[];
}

/** An object or program summary, as its raw words. Their meaning depends on how many there are. */
export interface Summary {
  readonly tag: number;
  readonly words: readonly number[];
}

/** The content of one `.gcda` file. */
export interface Image {
  /** The version word, such as `B22*`; `.da` for a count file of GCC 2.95 to 3.2. */
  readonly version: string;
  /** Ties the image to the `.gcno` of the same compilation. For a `.da` file, the number of counters. */
  readonly stamp: number;
  /** The header checksum of GCC 12 and later, otherwise 0. */
  readonly checksum: number;
  readonly bigEndian: boolean;
  /** Written by clang's runtime, whose files differ from those of the GCC version that it claims. */
  readonly clang: boolean;
  /** `null` is an empty record: it holds the place of a function that was not linked, or of those lost to damage. */
  functions: (FunctionCounts | null)[];
  summaries: Summary[];
  /** Unknown records that stand before the first function. */
  readonly unknown: readonly UnknownRecord[];
}

export const GCDA_MAGIC = 0x67636461;
export const FUNCTION_TAG = 0x01000000;
export const OBJECT_SUMMARY_TAG = 0xa1000000;
export const PROGRAM_SUMMARY_TAG = 0xa3000000;
const FIRST_COUNTER_TAG = 0x01a10000;
const COUNTER_KINDS = 16;

/** The largest image that is read, once its zero runs are expanded. */
export const MAX_IMAGE_BYTES = 64 << 20;

export function counterTag(kind: number): number {
  return FIRST_COUNTER_TAG + (kind << 17);
}

/** The counter kind of a tag, or -1 if it is no counter tag. */
export function counterKind(tag: number): number {
  const offset = tag - FIRST_COUNTER_TAG;
  return offset >= 0 && offset < COUNTER_KINDS << 17 && (offset & 0x1ffff) === 0 ? offset >>> 17 : -1;
}

export function isSummaryTag(tag: number): boolean {
  return tag === OBJECT_SUMMARY_TAG || tag === PROGRAM_SUMMARY_TAG;
}

/** The functions of an image, without its empty records. */
export function functionsOf(image: Image): FunctionCounts[] {
  return image.functions.filter((counts) => counts !== null);
}

/** The same, by their idents. */
export function byIdent(image: Image): Map<number, FunctionCounts> {
  return new Map(functionsOf(image).map((counts) => [counts.ident, counts]));
}

export const identsOf = (image: Image): number[] => functionsOf(image).map(({ ident }) => ident);

/** An image with empty records in the place of some functions. */
export function withoutFunctions(image: Image, idents: ReadonlySet<number>): Image {
  return { ...image, functions: image.functions.map((counts) => (counts && idents.has(counts.ident) ? null : counts)) };
}

/** The counters of one kind, if the function has them. */
export function countersOf(counts: FunctionCounts, kind: number): BigInt64Array | undefined {
  for (const counters of counts.counters) if (counters.kind === kind) return counters.values;
  return undefined;
}

/** Equal for images of one compilation. Only those may be added. */
export function buildOf(image: Image): string {
  return `${image.version}:${image.stamp}`;
}

/** Whether an arc's high word is in use. Where bytes were dropped or added, that is far likelier a shift than a count. */
export function isShifted(counts: FunctionCounts | null | undefined): boolean {
  return (counts && countersOf(counts, 0))?.some((arc) => arc >> 32n !== 0n) ?? false;
}
