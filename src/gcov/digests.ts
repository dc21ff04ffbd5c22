import { flatOf } from './flat.js';
import type { Image } from './image.js';
import { LOW_HALF } from './records.js';
import { versionWord } from './version.js';
import { isAllZero } from './zeros.js';

// Folders keep these digests, so the arithmetic must never change. Two lanes of multiply and shift give 64 bits; a
// cryptographic hash would cost more than all the rest of reading a dump, and nobody gains by forging a log's identity.

const LOW = LOW_HALF;
const lanes = new Int32Array(2);
const letter = (word: number, shift: number): number => 97 + ((word >>> shift) & 15);
// biome-ignore format: a table
const spell = (a: number, b: number): string =>
  String.fromCharCode(
    letter(a, 28), letter(a, 24), letter(a, 20), letter(a, 16), letter(a, 12), letter(a, 8), letter(a, 4), letter(a, 0),
    letter(b, 28), letter(b, 24), letter(b, 20), letter(b, 16), letter(b, 12), letter(b, 8), letter(b, 4), letter(b, 0),
  );

/** A digest of an object's path, build and counts, in 16 letters. */
export function contentDigest(path: string, image: Image): string {
  let name = versionWord(image.version);
  for (let index = 0; index < path.length; index++) name = Math.imul(name ^ path.charCodeAt(index), 0x01000193);
  lanes[0] = image.stamp;
  lanes[1] = name;
  const flat = flatOf(image);
  if (flat) mixArcs(flat.arcs);
  else mixFunctions(image.functions);
  return spell(lanes[0], lanes[1]);
}

/** A digest of a short text, in 16 letters. */
export function textDigest(text: string): string {
  let a = 0x811c9dc5 | 0;
  let b = text.length;
  for (let index = 0; index < text.length; index++) {
    a = Math.imul(a ^ text.charCodeAt(index), 0x85ebca6b);
    a ^= a >>> 15;
    b = Math.imul(b + a, 0xc2b2ae35);
    b ^= b >>> 13;
  }
  return spell(a, b);
}

/** A digest of any bytes, in 16 letters. */
export function bytesDigest(bytes: Uint8Array): string {
  // Small Buffers come from a pool, which is quicker.
  const padded = Buffer.allocUnsafe(8 * Math.ceil(bytes.length / 8)).fill(0, bytes.length);
  padded.set(bytes);
  lanes.fill(bytes.length);
  mix(new Uint32Array(padded.buffer, padded.byteOffset, padded.length >> 2), 0);
  return spell(lanes[0]!, lanes[1]!);
}

function mixFunctions(functions: Image['functions']): void {
  let position = 0;
  for (const counts of functions) {
    for (const { values } of counts?.counters ?? []) {
      if (!isAllZero(values)) mix(new Uint32Array(values.buffer, values.byteOffset, 2 * values.length), position);
      position += values.length;
    }
  }
}

/** Zeros are passed over, so that a run of them need not be expanded. */
function mix(halves: Uint32Array, first: number): void {
  let a = lanes[0]!;
  let b = lanes[1]!;
  for (let at = 0; at < halves.length; at += 2) {
    const low = halves[at + LOW]! | 0;
    const high = halves[at + 1 - LOW]! | 0;
    if ((low | high) === 0) continue;
    a = Math.imul(a ^ low, 0x85ebca6b);
    a = ((a ^ (a >>> 15)) + first + (at >> 1)) | 0;
    b = Math.imul((b ^ high) + a, 0xc2b2ae35);
    b ^= b >>> 13;
    a = (a + b) | 0;
  }
  lanes[0] = a;
  lanes[1] = b;
}

/** What {@link mix} makes of the same counts in 64 bits. */
function mixArcs(arcs: Int32Array): void {
  let a = lanes[0]!;
  let b = lanes[1]!;
  for (let at = 0; at < arcs.length; at++) {
    const count = arcs[at]!;
    if (count === 0) continue;
    a = Math.imul(a ^ count, 0x85ebca6b);
    a = ((a ^ (a >>> 15)) + at) | 0;
    b = Math.imul(b + a, 0xc2b2ae35);
    b ^= b >>> 13;
    a = (a + b) | 0;
  }
  lanes[0] = a;
  lanes[1] = b;
}
