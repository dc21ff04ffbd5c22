import type { Line } from '../console/line.js';
import { MAX_IMAGE_BYTES } from '../../gcov/image.js';
import { type BinaryImage, binaryStarts, END_MARKER, type Hole, readBinaryImage } from '../repair/binary-images.js';
import { FUNCTION_RECORD } from '../repair/digit-salvage.js';
import type { Dialect, Interruption, Reader } from './dialect.js';
import { type Emit, loss, mark, OVERLAP, STRAY, start } from './found.js';

/** One line of memory. Without bytes, it is a record that only belongs to the form. */
interface MemoryRow {
  readonly address?: number;
  readonly bytes?: Buffer;
  /** The bytes were printed as numbers of this size, most significant first, so their order depends on the target. */
  readonly unit?: number;
  readonly last?: boolean;
}

/** A way to print a target's memory. `rows` makes a parser, which may keep an address base between lines. */
interface MemoryForm extends Pick<Dialect, 'name' | 'hints' | 'cue'> {
  /** Each row has a checksum. */
  readonly checked?: boolean;
  rows(): (text: string) => MemoryRow | undefined;
}

/** A jump of the address up to this size is a lost line. A longer one starts another dump. */
const MAX_HOLE = 4096;
/** Rows that come again within this many bytes are repeated lines. From further back, they are another dump. */
const MAX_REPEAT = 96;
const REACH = 32;

function imagesIn(memory: Buffer, holes: readonly Hole[]): BinaryImage[] {
  const starts = binaryStarts(memory);
  return starts.map((at, index) => readBinaryImage(memory, at, starts[index + 1], false, holes)!);
}

function swapped(memory: Buffer, unit: number): Buffer {
  const copy = Buffer.from(memory.subarray(0, memory.length - (memory.length % unit)));
  return unit === 2 ? copy.swap16() : unit === 4 ? copy.swap32() : copy.swap64();
}

interface OpenMemory {
  readonly firstLine: number;
  readonly address: number;
  readonly unit: number;
  readonly holes: Hole[];
  memory: Buffer;
  size: number;
  lastLine: number;
  /** The length of the first row, and of the latest. */
  readonly width: number;
  lastRow: number;
}

/**
 * Gathers rows of memory, and reads the binary images in it at the end. A row's address says what it is:
 *
 *     0x20000000 <buffer>:    0x2f 0x61 ...
 *     0x20000010 <buffer+16>: 0x61 0x64 ...   a little ahead: the rows between are a hole
 *     0x20000010 <buffer+16>: 0x61 0x64 ...   a little behind: a repeated line, and a hole if it differs
 *     0x20000000 <buffer>:    0x2f 0x61 ...   far ahead or behind: another dump
 */
class MemoryReader implements Reader {
  private open: OpenMemory | undefined;
  private fragment = '';
  private idle = 0;
  private readonly parse: ReturnType<MemoryForm['rows']>;

  constructor(
    private readonly form: MemoryForm,
    private readonly emit: Emit,
  ) {
    this.parse = form.rows();
  }

  get busy(): boolean {
    return this.open !== undefined;
  }

  takeData(line: Line): boolean {
    return this.busy && this.takeMark(line);
  }

  takeMark(line: Line): boolean {
    const row = this.parse(line.text);
    // Without a checksum, a row that is longer than the first is two of them run together.
    if (!row || (!this.form.checked && (row.bytes?.length ?? 0) > (this.open?.width ?? Infinity))) return false;
    this.add(row, line);
    return true;
  }

  takeOther(line: Line): void {
    const row = this.mended(line.text);
    if (row) return this.add(row, line);
    this.fragment = line.text.length < 1024 ? line.text : '';
    if (++this.idle > REACH) this.finish();
  }

  /** The next row, if a message has split it between the line before and this one. */
  private mended(rest: string): MemoryRow | undefined {
    const { open, fragment } = this;
    if (!open || rest.length >= 1024 || !/[0-9a-f]\s*$/i.test(rest)) return undefined;
    const rows = new Map<string, MemoryRow>();
    for (let keep = 1; keep <= Math.min(fragment.length, 160); keep++) {
      const row = this.parse(fragment.slice(0, keep) + rest);
      if (row?.address === open.address + open.size && row.bytes?.length === open.lastRow)
        rows.set(row.bytes.toString('hex'), row);
    }
    return rows.size === 1 ? [...rows.values()][0] : undefined;
  }

  private add({ address = 0, bytes, unit = 1, last }: MemoryRow, line: Line): void {
    this.idle = 0;
    this.fragment = '';
    if (last) this.finish();
    if (!bytes) return;
    const at = address - (this.open?.address ?? address);
    const known = this.open?.size ?? 0;
    if (this.open && at >= 0 && at + bytes.length <= known && known - at <= MAX_REPEAT) {
      // If the two copies differ, nothing tells which is right.
      const { memory, holes } = this.open;
      const to = at + bytes.length;
      if (!memory.subarray(at, to).equals(bytes) && (holes.at(-1)?.to ?? 0) <= at) {
        this.emit(STRAY);
        this.emit(OVERLAP);
        holes.push({ from: at, to, line: line.number });
        memory.fill(0xff, at, to);
      }
      return;
    }
    if (at < known) this.emit(STRAY);
    if (at < known || at > known + MAX_HOLE || unit !== this.open?.unit || known > 2 * MAX_IMAGE_BYTES) this.finish();
    if (!this.open) this.emit(start(line.number));
    this.open ??= {
      firstLine: line.number,
      address,
      unit,
      memory: Buffer.alloc(0),
      size: 0,
      holes: [],
      lastLine: 0,
      lastRow: 0,
      width: bytes.length,
    };
    const { open } = this;
    const to = address - open.address;
    if (to + bytes.length > open.memory.length) open.memory = Buffer.concat([open.memory], 2 * (to + bytes.length));
    if (to > open.size) {
      // Without a checksum, the row before a hole may be the head of one line and the tail of another.
      const from = open.size - (this.form.checked ? 0 : open.lastRow);
      open.holes.push({ from, to, line: line.number });
      open.memory.fill(0xff, from, to);
    }
    open.size = to + bytes.copy(open.memory, to);
    open.lastRow = bytes.length;
    open.lastLine = line.number;
  }

  interrupt(reason: Interruption): void {
    // A debugger that waits at its "more" prompt is no end.
    if (reason !== 'pause') this.finish();
  }

  private finish(): void {
    const { open } = this;
    this.open = undefined;
    if (!open) return;
    const { unit, holes, firstLine, lastLine } = open;
    const printed = open.memory.subarray(0, open.size);
    // Only the target's own byte order makes the names readable. A bare image reads the same in both.
    const readings = (unit > 1 ? [swapped(printed, unit), printed] : [printed]).map((memory) => ({
      memory,
      images: imagesIn(memory, holes),
    }));
    const { memory, images } =
      readings.find((reading) => reading.images.some(({ path }) => path)) ??
      readings.find((reading) => reading.images.length > 0) ??
      readings[0]!;
    if (FUNCTION_RECORD.test(memory.toString('latin1', 0, binaryStarts(memory)[0]))) {
      const message = 'the memory holds functions of an object whose start is not in the log; left out';
      this.emit(loss('missing-start', firstLine, message));
    }
    for (const image of images) {
      const recovery = { ...image, checked: this.form.checked };
      this.emit({ type: 'image', recovery, lastLine, anonymous: holes.length === 0 });
    }
    const last = images.at(-1);
    if (images.some(({ finding }) => finding) || (last?.path && !memory.includes(END_MARKER))) this.emit(OVERLAP);
    if (!last?.path) return;
    const marker = memory.indexOf(END_MARKER, last.end);
    const lost = holes.find(
      ({ from, line }) => from < Math.max(marker, last.end) && !images.some(({ finding }) => finding?.line === line),
    );
    if (lost)
      this.emit(
        loss('gap', lost.line, `${lost.to - lost.from} bytes of memory are missing; an object may have begun there`),
      );
    if (marker < 0 && last.form.endMarker) {
      this.emit(loss('missing-end', lastLine, 'the memory ends before "Gcov End"; objects may be missing'));
    } else this.emit(mark('end', lastLine));
  }
}

export function memoryDialect(form: MemoryForm): Dialect {
  return { ...form, reader: (emit) => new MemoryReader(form, emit) };
}
