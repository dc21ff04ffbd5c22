import zlib from 'node:zlib';
import type { FunctionCounts } from './image.js';

function table(step: (byte: number) => number): Int32Array {
  const crcs = new Int32Array(256);
  // A CRC is linear, so each entry follows from two smaller ones. Working out all 256 would show in the start-up time.
  for (let bit = 1; bit < 256; bit <<= 1) {
    const crc = step(bit);
    for (let rest = 0; rest < bit; rest++) crcs[bit + rest] = crc ^ crcs[rest]!;
  }
  return crcs;
}

/** What each of a word's bytes adds to the CRC, from the lowest on. Four lookups that do not wait for each other are quick. */
const [FIRST, SECOND, THIRD, FOURTH] = [0, 8, 16, 24].map((shift) =>
  table((byte) => {
    let crc = byte << shift;
    for (let bit = 0; bit < 32; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
    return crc;
  }),
) as [Int32Array, Int32Array, Int32Array, Int32Array];

const REFLECTED = table((byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

function feed(start: number, word: number): number {
  const crc = start ^ word;
  return FIRST[crc & 255]! ^ SECOND[(crc >> 8) & 255]! ^ THIRD[(crc >> 16) & 255]! ^ FOURTH[crc >>> 24]!;
}

/** One function's step of {@link headerChecksum}. */
export function feedFunction(crc: number, ident: number, first: number, second: number): number {
  return feed(feed(feed(crc, ident), first), second);
}

/** The header checksum of GCC 12 and later. It covers each function's ident and checksums, but no counter. */
export function headerChecksum(functions: readonly FunctionCounts[]): number {
  let crc = 0;
  for (const { ident, checksums } of functions) crc = feedFunction(crc, ident, checksums[0]!, checksums[1]!);
  return crc >>> 0;
}

let summed = 0;

/** The IEEE CRC-32, continued from `start`. */
export function crc32(bytes: Uint8Array, start = 0): number {
  // zlib has it from Node 20.15, but takes longer to load than a small log takes to sum.
  if ((summed += bytes.length) > 1 << 16 && bytes.length > 256 && zlib.crc32) return zlib.crc32(bytes, start);
  return ~feedBytes(~start, bytes) >>> 0;
}

function feedBytes(start: number, bytes: Uint8Array): number {
  let crc = start;
  for (let index = 0; index < bytes.length; index++) crc = (crc >>> 8) ^ REFLECTED[(crc ^ bytes[index]!) & 255]!;
  return crc;
}
