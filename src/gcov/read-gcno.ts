import { FUNCTION_TAG } from './image.js';
import { type FunctionNotes, type Notes, ON_TREE } from './notes.js';
import { BadNotes, NotesCursor } from './notes-cursor.js';
import { type Header, looksLikeTag, wordAt } from './records.js';
import { hexWord, releaseOf, versionText } from './version.js';

const GCNO_MAGIC = 0x67636e6f;
const BLOCKS_TAG = 0x01410000;
const ARCS_TAG = 0x01430000;
const LINES_TAG = 0x01450000;
const CONDITIONS_TAG = 0x01470000;
const PATHS_TAG = 0x01490000;

/** The bytes that {@link readGcnoHeader} needs. */
export const GCNO_HEADER_BYTES = 12;

/** Why bytes are no valid notes. Completes a sentence that starts with the file's name. */
export interface NotesFault {
  readonly fault: string;
}

export type NotesHeader = Pick<Header, 'version' | 'stamp' | 'bigEndian'>;

export function readGcnoHeader(bytes: Uint8Array): NotesHeader | NotesFault {
  if (bytes.length < GCNO_HEADER_BYTES) return { fault: `ends inside its header, after ${bytes.length} bytes` };
  const bigEndian = wordAt(bytes, 0, true) === GCNO_MAGIC;
  if (wordAt(bytes, 0, bigEndian) !== GCNO_MAGIC) {
    return { fault: `starts with ${hexWord(wordAt(bytes, 0, true))}, not with "gcno"` };
  }
  const word = wordAt(bytes, 4, bigEndian);
  if (releaseOf(versionText(word)) === 0) return { fault: `has ${hexWord(word)} for a compiler version` };
  return { version: versionText(word), stamp: wordAt(bytes, 8, bigEndian), bigEndian };
}

/** Reads and validates the `.gcno` notes of GCC 3.4 or later, or of clang, in either byte order. */
export function readGcno(bytes: Buffer): Notes | NotesFault {
  const header = readGcnoHeader(bytes);
  if ('fault' in header) return header;
  const release = releaseOf(header.version);
  // Where GCC 12 has a zero checksum, a clang that claims its version has the length of the working folder.
  // An older GCC that was patched to that layout has it too, and then that length in place of a flag.
  const [fourth, fifth] = [0, 4].map((ahead) => wordAt(bytes, GCNO_HEADER_BYTES + ahead, header.bigEndian));
  const byteLengths = fourth === 0 && (release >= 1200 || (release >= 900 && fifth! > 1));
  const cursor = new NotesCursor(bytes, !header.bigEndian, byteLengths ? 1 : 4);
  cursor.at = GCNO_HEADER_BYTES + (byteLengths ? 4 : 0);
  try {
    return new NotesReader(cursor, release).read(header);
  } catch (error) {
    if (error instanceof BadNotes) return { fault: error.message };
    throw error;
  }
}

/** Reused from file to file: allocating it anew each time costs more, in collections, than the parsing. */
let workspace = new Uint32Array(0);

class NotesReader {
  private readonly fileSize: number;
  // Both lists are sized for the worst that the file's bytes could hold, and copied out at the end.
  private readonly arcs: Uint32Array;
  private readonly segments: Uint32Array;
  private arcsUsed = 0;
  private segmentsUsed = 0;
  private lastSource = 0;
  private blocksClaimed = 0;

  constructor(
    private readonly cursor: NotesCursor,
    private readonly release: number,
  ) {
    this.fileSize = cursor.limit;
    const words = Math.ceil(this.fileSize * 0.375);
    if (workspace.length < 2 * words) workspace = new Uint32Array(2 * words);
    this.arcs = workspace.subarray(0, words);
    this.segments = workspace.subarray(words);
  }

  read({ version, stamp }: NotesHeader): Notes {
    const { cursor, release, fileSize } = this;
    const cwd = release >= 900 ? cursor.string() : '';
    const marksUnexecuted = release >= 800 && cursor.word() !== 0;
    const functions: FunctionNotes[] = [];
    let current: FunctionNotes | undefined;
    let clang = false;
    while (cursor.at < fileSize) {
      const tag = cursor.word();
      // Only clang ends its notes with a marker. Zeros anywhere else are a hole.
      clang = tag === 0 && fileSize - cursor.at === 4 && cursor.unit === 4;
      if (clang) break;
      if (!looksLikeTag(tag)) cursor.fail(`${hexWord(tag)} in place of a record`);
      const end = cursor.size() + cursor.at;
      if (end > fileSize) cursor.cut();
      cursor.limit = end;
      if (tag === FUNCTION_TAG) {
        current = this.readFunction();
        functions.push(current);
      } else if (current) this.readPart(tag, current);
      cursor.at = end;
      cursor.limit = fileSize;
    }
    const bare = functions.find((notes) => notes.blocks < 2 || notes.arcsEnd === notes.arcsStart);
    if (bare) throw new BadNotes(`has no flow graph for ${bare.name}`);
    return {
      version,
      stamp,
      clang,
      cwd: clang && cwd === '.' ? '' : cwd,
      marksUnexecuted,
      sources: cursor.sources,
      functions,
      arcs: this.arcs.slice(0, this.arcsUsed),
      segments: this.segments.slice(0, this.segmentsUsed),
    };
  }

  private readFunction(): FunctionNotes {
    const { cursor, release } = this;
    const notes: FunctionNotes = {
      ident: cursor.word(),
      lineChecksum: cursor.word(),
      cfgChecksum: release >= 407 ? cursor.word() : undefined,
      name: cursor.string(),
      artificial: release >= 800 && cursor.word() !== 0,
      source: cursor.source(cursor.size()),
      startLine: cursor.word(),
      startColumn: release >= 800 ? cursor.word() : 0,
      endLine: release >= 800 ? cursor.word() : 0,
      endColumn: release >= 900 && cursor.at < cursor.limit ? cursor.word() : 0,
      blocks: 0,
      counters: 0,
      arcsStart: this.arcsUsed,
      arcsEnd: this.arcsUsed,
      segmentsStart: this.segmentsUsed,
      segmentsEnd: this.segmentsUsed,
    };
    this.lastSource = notes.source;
    return notes;
  }

  private readPart(tag: number, notes: FunctionNotes): void {
    const { cursor } = this;
    if (tag === LINES_TAG) this.readLines(notes);
    else if (tag === ARCS_TAG) this.readArcs(notes);
    else if (tag === BLOCKS_TAG) {
      if (notes.blocks > 0) cursor.fail(`a second list of blocks for ${notes.name}`);
      notes.blocks = this.release >= 800 ? cursor.word() : (cursor.limit - cursor.at) / 4;
      this.blocksClaimed += notes.blocks;
      if (this.blocksClaimed > this.fileSize / 4) cursor.fail('more blocks than the file could describe');
    } else if (tag === PATHS_TAG) notes.paths = cursor.word();
    else if (tag === CONDITIONS_TAG) {
      notes.decisions ??= [];
      while (cursor.at < cursor.limit) {
        const decision = { block: this.readBlock(notes), terms: cursor.word() };
        if (decision.terms > 64) cursor.fail(`a decision of ${decision.terms} terms`);
        notes.decisions.push(decision);
      }
    }
  }

  private readBlock(notes: FunctionNotes): number {
    const block = this.cursor.word();
    if (block >= notes.blocks) this.cursor.fail(`block ${block} in a function of ${notes.blocks} blocks`);
    return block;
  }

  private readArcs(notes: FunctionNotes): void {
    const { cursor, arcs } = this;
    const from = this.readBlock(notes);
    while (cursor.at < cursor.limit) {
      arcs[this.arcsUsed++] = from;
      arcs[this.arcsUsed++] = this.readBlock(notes);
      const flags = cursor.word();
      arcs[this.arcsUsed++] = flags;
      if (!(flags & ON_TREE)) notes.counters++;
    }
    notes.arcsEnd = this.arcsUsed;
  }

  private readLines(notes: FunctionNotes): void {
    const { cursor, segments } = this;
    const block = this.readBlock(notes);
    let lengthAt = -1;
    for (;;) {
      const line = cursor.word();
      if (line === 0) {
        const size = cursor.size();
        if (size === 0) break;
        this.lastSource = cursor.source(size);
      }
      // Old compilers name the source only when it changes.
      if (line === 0 || lengthAt < 0) {
        segments[this.segmentsUsed++] = block;
        segments[this.segmentsUsed++] = this.lastSource;
        lengthAt = this.segmentsUsed++;
        segments[lengthAt] = 0;
      }
      if (line === 0) continue;
      segments[this.segmentsUsed++] = line;
      segments[lengthAt]!++;
    }
    notes.segmentsEnd = this.segmentsUsed;
  }
}
