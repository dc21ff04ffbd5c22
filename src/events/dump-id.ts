import { textDigest } from '../gcov/digests.js';

// A dump's id is a digest of the input before it, a dot, and a digest of its content. Folders keep ids, so this is fixed.

const MAKE_UP = '.restart';

/** `+` would leave it in two pieces, which makes each later step slow to read it. */
export const dumpId = (place: string, content: string): string => [place, content].join('.');
/** The first part of an id, from the id before it on its channel (or none), its line and the CRC of the text before. */
export const placeBehind = (id: string, line: number, text: number): string => textDigest(`${id} ${line} ${text}`);
export const placeOf = (id: string): string => id.slice(0, id.indexOf('.'));
export const contentOf = (id: string): string => id.slice(id.indexOf('.') + 1);

/** The id of a dump that makes up for counts which were taken for repeats, at the place of the dump that showed it. */
export const makeUpId = (id: string): string => placeOf(id) + MAKE_UP;
/** No digest has a `t`, and looking for that is quicker. */
export const isMakeUp = (id: string): boolean => id[id.length - 1] === 't' && id.endsWith(MAKE_UP);
