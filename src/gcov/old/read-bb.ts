import { FAKE, type FunctionNotes, type Notes, ON_TREE } from '../notes.js';
import { BadNotes } from '../notes-cursor.js';
import type { NotesFault } from '../read-gcno.js';
import { decodeText } from '../text.js';
import { DA_VERSION } from '../version.js';

// GCC 2.95 to 3.2 write their notes as two files of 4-byte numbers: little-endian, in sign and magnitude.
//   .bbg  for each function: blocks, arcs; for each block, its number of arcs and a target and flags for each; -1
//   .bb   -2 NAME -2 starts a function, -1 NAME -1 changes the source, 0 ends a block, and any other number is a line
// Only their order links the functions of the two, and the counters of the .da file to both.

const [GRAPH_END, SOURCE_MARK, FUNCTION_MARK] = [-1, -1, -2];

class Numbers {
  private at = 0;

  constructor(
    private readonly bytes: Buffer,
    /** The fault of a file that ends too early. */
    private readonly cut: string,
  ) {}

  get ended(): boolean {
    return this.at === this.bytes.length;
  }

  next(): number {
    if (this.at + 4 > this.bytes.length) throw new BadNotes(this.cut);
    const word = this.bytes.readUInt32LE(this.at);
    this.at += 4;
    return word >= 0x80000000 ? 0x80000000 - word : word;
  }

  /** The name that stands between a mark, which has been read, and its repetition. */
  name(mark: number): string {
    const start = this.at;
    while (this.next() !== mark) continue;
    const padded = this.bytes.subarray(start, this.at - 4);
    return decodeText(padded.subarray(0, Math.max(0, padded.indexOf(0))));
  }
}

interface Graph extends Pick<FunctionNotes, 'blocks' | 'counters' | 'arcsStart' | 'arcsEnd'> {
  /** The arc from the exit is fake, as in GCC 2.95. */
  readonly fakeReturn: boolean;
}

/** Reads one function's graph, and appends its arcs to `arcs`. */
function readGraph(numbers: Numbers, arcs: number[]): Graph {
  const blocks = numbers.next();
  if (blocks < 2) throw new BadNotes('is not in the format of GCC 2.95 to 3.2; that of GCC 3.3 is not supported');
  const arcsStart = arcs.length;
  let arcsLeft = numbers.next();
  let counters = 0;
  let fakeReturn = false;
  for (let from = 0; from < blocks; from++) {
    for (let outgoing = numbers.next(); outgoing > 0; outgoing--, arcsLeft--) {
      const [to, flags] = [numbers.next(), numbers.next()];
      if (to < 0 || to >= blocks) throw new BadNotes(`has an arc to block ${to} in a function of ${blocks} blocks`);
      if (!(flags & ON_TREE)) counters++;
      // Later versions leave out the arc from the exit back to the entry.
      if (from < blocks - 1 || !(flags & ON_TREE)) arcs.push(from, to, flags);
      else fakeReturn = (flags & FAKE) !== 0;
    }
  }
  if (arcsLeft !== 0 || numbers.next() !== GRAPH_END) throw new BadNotes('has a function whose arcs do not add up');
  return { blocks, counters, arcsStart, arcsEnd: arcs.length, fakeReturn };
}

/** What the `.bb` file says of one function. */
interface Listed {
  readonly name: string;
  readonly runs: { block: number; source: string; lines: number[] }[];
  closedBlocks: number;
}

function readLines(numbers: Numbers): Listed[] {
  const functions: Listed[] = [];
  let source: string | undefined;
  while (!numbers.ended) {
    const number = numbers.next();
    const fn = functions.at(-1);
    if (number === SOURCE_MARK) source = numbers.name(number);
    else if (number === FUNCTION_MARK) functions.push({ name: numbers.name(number), runs: [], closedBlocks: 0 });
    else if (fn && number === 0) fn.closedBlocks++;
    else if (fn && number > 0 && source !== undefined) {
      const run = fn.runs.at(-1);
      if (run?.block === fn.closedBlocks && run.source === source) run.lines.push(number);
      else fn.runs.push({ block: fn.closedBlocks, source, lines: [number] });
    } else throw new BadNotes(`has a damaged .bb file beside it, with ${number} where a name must stand`);
  }
  return functions;
}

/** No 0 follows the exit, and in GCC 2.95 none follows the block before it. */
function fits({ blocks, fakeReturn }: Graph, { closedBlocks }: Listed): boolean {
  return closedBlocks === blocks - 1 || (fakeReturn && closedBlocks === blocks - 2);
}

function readBoth(bbg: Buffer, bb: Buffer): Notes {
  const arcs: number[] = [];
  const graphs: Graph[] = [];
  for (const numbers = new Numbers(bbg, 'ends inside a function'); !numbers.ended; )
    graphs.push(readGraph(numbers, arcs));
  const listed = readLines(new Numbers(bb, 'has a .bb file beside it that is cut short'));
  if (listed.length !== graphs.length || !graphs.every((graph, index) => fits(graph, listed[index]!)))
    throw new BadNotes('does not fit the .bb file beside it, which is damaged or of another compilation');

  const sources = [...new Set(listed.flatMap(({ runs }) => runs.map(({ source }) => source)))];
  const segments: number[] = [];
  const functions = listed.map(({ name, runs }, index): FunctionNotes => {
    const segmentsStart = segments.length;
    for (const { block, source, lines } of runs) {
      segments.push(block, sources.indexOf(source), lines.length);
      for (const line of lines) segments.push(line);
    }
    const [first] = runs;
    return {
      ...graphs[index]!,
      ident: index + 1,
      lineChecksum: 0,
      cfgChecksum: undefined,
      name,
      // Such as the constructor with which GCC 2.95 registers the counters.
      artificial: first === undefined,
      source: first ? sources.indexOf(first.source) : 0,
      startLine: first?.lines[0] ?? 0,
      startColumn: 0,
      endLine: 0,
      endColumn: 0,
      segmentsStart,
      segmentsEnd: segments.length,
    };
  });
  return {
    version: DA_VERSION,
    stamp: graphs.reduce((sum, { counters }) => sum + counters, 0),
    clang: false,
    cwd: '',
    marksUnexecuted: false,
    sources,
    functions,
    arcs: Uint32Array.from(arcs),
    segments: Uint32Array.from(segments),
  };
}

/**
 * Reads and validates the notes of GCC 2.95 to 3.2. As with their `.da` files, the number of counters stands in for a
 * stamp. A function starts on its first line with code. A fault completes a sentence that starts with the `.bbg` file.
 */
export function readOldNotes(bbg: Buffer, bb: Buffer): Notes | NotesFault {
  try {
    return readBoth(bbg, bb);
  } catch (error) {
    if (error instanceof BadNotes) return { fault: error.message };
    throw error;
  }
}
