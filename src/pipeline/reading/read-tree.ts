import { setImmediate } from 'node:timers/promises';
import { diagnose, plural } from '../../events/diagnose.js';
import { CovpipeError } from '../../events/error.js';
import { type CoverageEvent, type Diagnostic, type Dump, isDump, isDumpOrLoss } from '../../events/events.js';
import { MAX_IMAGE_BYTES } from '../../gcov/image.js';
import { withoutAsideSuffix } from '../../outputs/folder/stored-files.js';
import { readCountBytes } from '../../sources/files.js';
import type { FolderSource, WholeFile } from '../../sources/source.js';
import { folderTree } from '../../sources/trees/folder.js';
import type { Member, Tree } from '../../sources/trees/tree.js';
import { type ArchivedFolders, archivedFolders } from './archived-folders.js';
import { type FileKind, isNamedLikeLog, kindOf } from './file-kinds.js';
import { FoundLogs, foundSource, quietWithoutDump, setApart } from './found-logs.js';
import { readAsFinished } from './output-folders.js';
import type { Batches, InputReading, readInput } from './read-input.js';
import { isTwisterBoardLog, isTwisterSummary } from './twister.js';

const MAX_NAMES = 1_000_000;
const UNPACK = 'Unpack it, and name what comes out.';

/** A file over the limit is refused by its length alone, so the rest of it is not kept. */
async function bytesOf(member: Member, stop: AbortSignal): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of member.open(stop)) {
    pieces.push(piece);
    size += piece.length;
    if (size > MAX_IMAGE_BYTES) break;
  }
  return Buffer.concat(pieces);
}

/**
 * Reads a folder or an archive: its count files, or else its logs. Count files were often made of the logs beside them,
 * so reading both would count those runs twice.
 */
class TreeReader {
  /** What is told at the end, each once. */
  private readonly remarks = new Map<string, Diagnostic>();
  private readonly kinds = new Set<FileKind>();
  private hasCountFiles = false;
  private isTwisters = false;
  private searched = 0;
  private readonly logs = new FoundLogs();
  private archived: ArchivedFolders | undefined;
  private failure: CovpipeError | undefined;

  constructor(
    private readonly tree: Tree,
    private readonly reading: InputReading,
    private readonly read: typeof readInput,
  ) {}

  async *events(): Batches {
    const { name, faults } = this.tree;
    let found = false;
    for await (const batch of this.contents()) {
      found ||= batch.some(isDumpOrLoss);
      if (batch.length > 0) yield batch;
    }
    const closing = [...this.remarks.values()];
    for (const fault of faults)
      closing.push(diagnose('bad-archive', { input: name }, `${fault}; dumps may be missing`));
    if (!found && faults.size === 0 && !this.failure) {
      const cause = this.hasCountFiles ? 'its .gcda files were left alone' : 'it has no .gcda file';
      const searched = this.searched > 0 ? `, and a search of ${plural(this.searched, 'file')} found no dump` : '';
      closing.push(diagnose('no-data', { input: name }, `no coverage data: ${cause}${searched}`));
    }
    if (closing.length > 0) yield closing;
    if (this.failure) throw this.failure;
  }

  private async *contents(): Batches {
    const { readLog, stop } = this.reading;
    const isNoData = (event: CoverageEvent): boolean => event.type === 'diagnostic' && event.code === 'no-data';
    for await (const batch of readLog({ name: this.tree.name, open: () => this.countFiles() }, stop))
      yield batch.filter((event) => !isNoData(event));
    yield [...(this.archived?.losses ?? [])];

    for (const kind of ['log', 'events'] as const) {
      if (!this.kinds.has(kind)) continue;
      for await (const member of this.members(kind)) {
        if (member.file && this.reading.roleOf?.(member.file)) continue;
        if (this.isTwisters && isTwisterSummary(member.name)) continue;
        try {
          if (this.hasCountFiles) await this.warnOfDumps(member);
          else yield* this.log(member, kind);
        } catch (error) {
          if (!(error instanceof CovpipeError)) throw error;
          // One file that cannot be read does not keep the others from being counted.
          if (!this.hasCountFiles) this.failure ??= error;
        }
      }
    }
  }

  /** The members of one kind that can be read. Those of other kinds are noted on the way. */
  private async *members(wanted: FileKind): AsyncGenerator<Member> {
    const names = new Set<string>();
    for await (const member of this.tree.members()) {
      if (this.reading.stop.aborted) return;
      const { name, unreadable } = member;
      const kind = kindOf(name);
      if (wanted === 'counts') this.note(member, kind);
      if (kind !== wanted) continue;
      // Reading files from the disk leaves no turn for a signal or the progress line.
      if (names.size % 256 === 255) await setImmediate();
      const cause = names.has(name) ? 'is in the archive again' : unreadable;
      if (cause === undefined) yield member;
      else if (kind === 'counts' || isNamedLikeLog(name)) this.leaveUnread(`${name} ${cause}`, UNPACK);
      if (names.size < MAX_NAMES) names.add(name);
    }
  }

  private note({ name, file }: Member, kind: FileKind): void {
    this.kinds.add(kind);
    this.isTwisters ||= isTwisterBoardLog(name);
    if (kind === 'packed') this.leaveUnread(`${name} is compressed, but not with gzip or zip`, UNPACK);
    if (kind === 'set-aside' && !(file && this.reading.excluded?.(withoutAsideSuffix(file), withoutAsideSuffix(name))))
      this.leaveUnread(
        `${name} is a build that was set aside`,
        'To count it, copy it to a folder of its own as a .gcda file.',
      );
  }

  private async *countFiles(): AsyncGenerator<WholeFile> {
    const { excluded, roleOf, contentOf, stop } = this.reading;
    for await (const member of this.members('counts')) {
      const { name: path, file } = member;
      // What an earlier call made of this folder's logs must not keep this one from reading them.
      this.hasCountFiles ||= !file || roleOf?.(file) !== 'output';
      if (file && excluded?.(file, path)) continue;
      if (!file) this.archived ??= await archivedFolders(this.tree, (record) => bytesOf(record, stop));
      const content = file && contentOf ? contentOf(file) : file;
      if ((file && !content) || this.archived?.unfinished.some((folder) => path.startsWith(folder))) continue;
      const bytes = content ? readCountBytes(content) : await bytesOf(member, stop);
      if (!member.damaged) yield { path, bytes, dialect: 'gcda-file' };
    }
  }

  private batchesOf(member: Member, reading: InputReading): Batches {
    const name = `${this.tree.name.replace(/[/\\]+$/, '')}/${member.name}`;
    return quietWithoutDump(member.name, this.read(foundSource(name, member), reading));
  }

  private async *log(member: Member, kind: 'log' | 'events'): Batches {
    if (this.logs.isSameFile(member)) return;
    this.searched++;
    const isApart = this.logs.isApart(member);
    let first: Dump | undefined;
    let last: Dump | undefined;
    for await (const batch of this.batchesOf(member, this.reading)) {
      const isStart = first === undefined;
      first ??= batch.find(isDump);
      last = batch.findLast(isDump) ?? last;
      const source = isStart && first && kind === 'events' && this.logs.startingWith(first);
      if (source)
        return this.leaveUnread(`${member.name} was made from ${source}`, 'Name the logs or the NDJSON, not both.');
      yield isStart && isApart ? batch.map(setApart) : batch;
    }
    if (kind === 'log' && first && last) yield this.logs.add(member, first, last);
  }

  private async warnOfDumps(member: Member): Promise<void> {
    for await (const batch of this.batchesOf(member, { ...this.reading, watched: undefined })) {
      if (!batch.some((event) => isDump(event) || (event.type === 'diagnostic' && event.object))) continue;
      return this.leaveUnread(`${member.name} has dumps, but lies among count files`);
    }
  }

  private leaveUnread(why: string, remedy?: string): void {
    const warning = diagnose('left-unread', { input: this.tree.name }, `${why}; it was not read`);
    if (this.remarks.size < MAX_NAMES) this.remarks.set(why, remedy ? { ...warning, remedy } : warning);
  }
}

/** @param read Reads a file in it, which may be an archive in turn. */
export const readTree = (tree: Tree, reading: InputReading, read: typeof readInput): Batches =>
  new TreeReader(tree, reading, read).events();

export const readFolder = (folder: FolderSource, reading: InputReading, read: typeof readInput): Batches =>
  readAsFinished({ input: folder.name, path: folder.root, isFolder: true }, (contentOf) =>
    readTree(folderTree(folder), { ...reading, contentOf }, read),
  );
