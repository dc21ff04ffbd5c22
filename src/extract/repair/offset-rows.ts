import { excerpt } from '../../events/diagnose.js';
import { lacksEndWord } from '../../gcov/count-file.js';
import { MAX_IMAGE_BYTES } from '../../gcov/image.js';
import type { Fragment } from '../../gcov/salvage.js';
import {
  type Expectation,
  type Finding,
  findingOf,
  type ImageFault,
  isUnplaced,
  leftOut,
  type Recovery,
  readExpected,
  salvaged,
  withoutEndWord,
} from './recovery.js';

interface Row {
  readonly bytes: Buffer;
  readonly line: number;
  /** Bytes that were garbled in a row of the right length. */
  readonly unknown?: readonly number[];
}

/** What a form with offsets knows at its end. */
interface RowRules extends Pick<Expectation, 'path' | 'exact'> {
  readonly size?: number;
  /** The form's closing line named this image. Otherwise rows behind a hole may be the next image's. */
  readonly closed: boolean;
  /** It named another. The rows may be that one's from the first disturbance on, or from anywhere if there is none. */
  readonly spliced?: boolean;
  readonly line: number;
}

const MAX_STRAY_ROWS = 1 << 18;

/** Reassembles an image from rows that each state their offset. An offset is never trusted for an allocation. */
export class OffsetRows {
  /** The rows that came in order. */
  buffer = Buffer.allocUnsafe(2048);
  length = 0;
  /** The length of a full row. */
  width = 0;
  /** The first line that was no row in its turn. */
  intruder: { text: string; line: number } | undefined;
  /** How many bytes had come by then. */
  private undisturbed = 0;
  /** The offset behind the latest row. */
  next = 0;
  private lastLine = 0;
  /** The rows from the first that was out of turn, by offset; `null` where two disagree. */
  private readonly rest = new Map<number, Row | null>();
  private overflowed = false;

  /**
   * Adds rows if they are the next in order.
   * @param line The line of the last.
   * @param width The length of each.
   */
  append(offset: number, bytes: Buffer, line: number, width = bytes.length): boolean {
    const end = offset + bytes.length;
    if (offset !== this.length || this.rest.size > 0 || width === 0 || end - width > MAX_IMAGE_BYTES) return false;
    this.width ||= width;
    if (width > this.width || offset % this.width !== 0) return false;
    if (end > this.buffer.length) this.buffer = Buffer.concat([this.buffer], 2 * end);
    this.buffer.set(bytes, offset);
    this.next = this.length = end;
    this.lastLine = line;
    return true;
  }

  /** Adds a row wherever it belongs. */
  add(offset: number, row: Row, text: string): void {
    const { bytes, line, unknown } = row;
    if (!unknown && this.append(offset, bytes, line)) return;
    this.note(text, line);
    this.overflowed ||= (offset === this.length && offset > MAX_IMAGE_BYTES) || this.rest.size > MAX_STRAY_ROWS;
    if (this.overflowed || bytes.length > 1024) return;
    const known = this.rest.get(offset) ?? this.inOrder(offset);
    const sound = known?.unknown ? undefined : known?.bytes;
    // A repeat says nothing new. Nor does a fragment beside the whole row.
    if (sound?.equals(bytes) || (sound?.length === this.width && (unknown || bytes.length !== this.width))) return;
    if (this.rest.get(offset) === null) return;
    this.rest.set(offset, sound?.length === bytes.length ? null : row);
    this.next = offset + bytes.length;
    this.lastLine = line;
  }

  /** A line that is no row. */
  note(text: string, line: number): void {
    if (this.intruder) return;
    this.intruder = { text, line };
    this.undisturbed = this.length;
  }

  /** Whether the image holds a row with these bytes at offset 0. */
  startsWith(bytes: Buffer): boolean {
    return (this.inOrder(0) ?? this.rest.get(0))?.bytes.equals(bytes) ?? false;
  }

  get empty(): boolean {
    return this.length === 0 && this.rest.size === 0;
  }

  recover(rules: RowRules): Recovery {
    if (this.overflowed || (rules.size ?? 0) > MAX_IMAGE_BYTES)
      return leftOut({ code: 'limit', detail: 'is larger than 64 MiB' });
    const inOrder = this.rest.size === 0 && (rules.size ?? this.length) === this.length;
    const runs = inOrder ? [this.wholeRun()] : this.runs(rules.size);
    const [first] = runs;
    const size = rules.size ?? this.next;
    if (!first || first.start > 0 || first.bytes.length !== size) {
      const finding = this.describe(runs, size, rules);
      const firstReading = salvaged(rules.closed ? runs : runs.slice(0, 1), finding);
      if (!rules.spliced || !first) return firstReading;
      const bytes = first.bytes.subarray(0, this.undisturbed);
      return { ...salvaged([{ ...first, bytes, last: false }], finding), firstReading };
    }
    const read = readExpected(first.bytes, {
      path: rules.path,
      exact: rules.exact,
      vouched: true,
      endWord: () => undefined,
    });
    if (!('fault' in read) && (rules.size !== undefined || !lacksEndWord(read))) {
      const { intruder } = this;
      const detail = intruder && `had ${excerpt(intruder.text)} among its rows, and is whole without that`;
      return detail ? { ...read, finding: { code: 'repaired', line: intruder.line, detail } } : read;
    }
    const fault: ImageFault = 'fault' in read ? read : withoutEndWord(size);
    // Every row is in its place, so a digit is wrong or the target printed it so; only a following record proves a length.
    return isUnplaced(fault)
      ? leftOut(findingOf(fault))
      : { ...salvaged([{ ...first, proven: 0 }], findingOf(fault)), firstReading: fault.firstReading };
  }

  private wholeRun(): Fragment {
    return { bytes: this.buffer.subarray(0, this.length), start: 0, proven: this.length, last: true };
  }

  private inOrder(offset: number): Row | undefined {
    if (offset >= this.length || offset % this.width !== 0) return undefined;
    return { bytes: this.buffer.subarray(offset, Math.min(offset + this.width, this.length)), line: 0 };
  }

  /** The stretches of known bytes. The last row before a missing one may be the head of one row and the tail of another. */
  private runs(size: number | undefined): Fragment[] {
    const rows = new Map<number, Row | null>();
    for (let offset = 0; offset < this.length; offset += this.width) rows.set(offset, this.inOrder(offset)!);
    for (const [offset, row] of this.rest) rows.set(offset, row);
    const offsets = [...rows.keys()].sort((a, b) => a - b);
    const width = commonestLength(rows) ?? this.width;
    const runs: { start: number; end: number; proven: number; parts: Buffer[] }[] = [];
    for (const offset of offsets) {
      const row = rows.get(offset);
      const end = offset + (row?.bytes.length ?? 0);
      if (!row || offset % width !== 0 || end > (size ?? end) || row.bytes.length > width) continue;
      const followed = end === (size ?? this.next) || rows.has(end) || this.intruder?.line === row.line + 1;
      const bounds = [-1, ...(row.unknown ?? []), row.bytes.length];
      for (let part = 1; part < bounds.length; part++) {
        const [from, to] = [bounds[part - 1]! + 1, bounds[part]!];
        const start = offset + from;
        if (runs.at(-1)?.end !== start) runs.push({ start, end: start, proven: 0, parts: [] });
        const open = runs.at(-1)!;
        open.parts.push(row.bytes.subarray(from, to));
        open.end = offset + to;
        // The header alone is taken on trust: without it, nothing could be kept.
        const isHeader = offset === 0 && width <= 16;
        if (row.bytes.length === width ? followed || isHeader : followed && end === size)
          open.proven = open.end - open.start;
      }
    }
    return runs.map(({ start, end, proven, parts }) => ({
      bytes: Buffer.concat(parts),
      start,
      proven,
      last: end === size,
    }));
  }

  private describe(runs: readonly Fragment[], size: number, rules: RowRules): Finding {
    const at = runs[0]?.start === 0 ? runs[0].bytes.length : 0;
    const resumes = runs.find(({ start }) => start > at)?.start;
    const missing = `${Math.max(1, (resumes ?? size) - at)} bytes at offset 0x${at.toString(16)}`;
    const { intruder } = this;
    if (!rules.closed && (resumes === undefined || (intruder?.line ?? 0) >= this.lastLine)) {
      return {
        code: 'cut',
        line: this.lastLine || rules.line,
        detail: `is cut off after ${at}${rules.size ? ` of ${size}` : ''} bytes`,
      };
    }
    if (!intruder)
      return { code: 'gap', line: rules.line, detail: `has ${this.length} bytes where ${size} were announced` };
    if (/\*\*\*|\[MASKED\]/.test(intruder.text)) {
      return {
        code: 'masked',
        line: intruder.line,
        detail: `lacks ${missing}, which the CI system masked as a secret`,
      };
    }
    const row = resumes === undefined ? undefined : this.rest.get(resumes);
    if (row && (row.line === intruder.line || !/^\s*[0-9a-f]/i.test(intruder.text)))
      return { code: 'gap', line: row.line, detail: `lacks ${missing}` };
    return { code: 'garbled', line: intruder.line, detail: `lacks ${missing}: the log has ${excerpt(intruder.text)}` };
  }
}

function commonestLength(rows: ReadonlyMap<number, Row | null>): number | undefined {
  const counts = new Map<number, number>();
  for (const row of rows.values()) if (row) counts.set(row.bytes.length, (counts.get(row.bytes.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0]).find(([length]) => length > 0)?.[0];
}
