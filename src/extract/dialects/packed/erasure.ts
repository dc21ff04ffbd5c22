// The erasure code: each parity line is a sum of its group's data lines, in the field of 256 elements. The factors form
// a Cauchy matrix, so any N parity lines determine any N data lines.
import { groupBy } from '../../../gcov/entry.js';
import { DATA_LINES, groupOf, isParity, PAYLOAD_BYTES, type PackedLine, positionOf } from './line.js';

/** A data line's payload, as it came or as it was rebuilt. */
export interface DataLine {
  /** Counted from 0 through all groups, without the parity lines. */
  readonly index: number;
  readonly payload: Buffer;
  /** Absent if the line was rebuilt: the code does not cover it. */
  readonly note?: number;
}

function multiply(a: number, b: number): number {
  let product = 0;
  for (; b !== 0; b >>= 1) {
    if (b & 1) product ^= a;
    a = (a << 1) ^ (a & 0x80 ? 0x11d : 0);
  }
  return product;
}

/** `a` to the power of 254 = 2 + 4 + ... + 128. */
function inverse(a: number): number {
  let product = 1;
  for (let step = 0; step < 7; step++) {
    a = multiply(a, a);
    product = multiply(product, a);
  }
  return product;
}

function addMultiple(sum: Uint8Array, factor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; at++) sum[at]! ^= multiply(bytes[at]!, factor);
}

/** The payloads at the missing positions of a group, from as many of its parity lines. */
function solve(missing: readonly number[], data: readonly PackedLine[], parity: readonly PackedLine[]): Buffer[] {
  // One equation for each parity line: what is left of it without the known lines, then the factors of the missing.
  const equations = parity.slice(0, missing.length).map((line) => {
    const factorOf = (position: number): number => inverse(position ^ positionOf(line));
    const equation = Buffer.concat([line.payload, Buffer.from(missing.map(factorOf))]);
    for (const known of data) addMultiple(equation, factorOf(positionOf(known)), known.payload);
    return equation;
  });
  // Gauss-Jordan elimination. In a Cauchy matrix no pivot is ever zero.
  equations.forEach((pivot, unknown) => {
    const column = PAYLOAD_BYTES + unknown;
    const scale = inverse(pivot[column]!);
    pivot.set(pivot.map((byte) => multiply(byte, scale)));
    for (const other of equations) if (other !== pivot) addMultiple(other, other[column]!, pivot);
  });
  return equations.map((equation) => equation.subarray(0, PAYLOAD_BYTES));
}

function dataOfGroup(group: number, lines: readonly PackedLine[]): DataLine[] {
  const first = group * DATA_LINES;
  const data = lines.filter((line) => !isParity(line));
  const parity = lines.filter(isParity);
  const received = data.map((line) => ({ index: first + positionOf(line), payload: line.payload, note: line.note }));
  if (parity.length === 0) return received;
  const present = new Set(data.map(positionOf));
  const size = Math.min(parity[0]!.note || DATA_LINES, DATA_LINES);
  const missing = Array.from({ length: size }, (_, position) => position).filter((position) => !present.has(position));
  if (missing.length > parity.length) return received;
  const rebuilt = solve(missing, data, parity).map((payload, at) => ({ index: first + missing[at]!, payload }));
  return [...received, ...rebuilt];
}

/** The data lines of a dump in their order, with those that its parity lines can rebuild. */
export function rebuildData(lines: Iterable<PackedLine>): DataLine[] {
  const groups = groupBy(lines, groupOf);
  return [...groups].flatMap(([group, members]) => dataOfGroup(group, members)).sort((a, b) => a.index - b.index);
}
