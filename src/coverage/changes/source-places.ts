import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { isAbsolute, isInside, pathBelow, pathFrom } from '../../events/paths.js';
import { isFile, normalRealPath } from '../../sources/walk.js';
import { type SourceChoices, SourceFilter, sourceGlob } from '../notes/source-filter.js';
import type { ReportFile } from '../report.js';
import { sourceLines } from '../source-text.js';

const real = (path: string): string => normalRealPath(path).normalize('NFC');

/** Relates the paths of a report to those of the disk, and to the user's choice of sources. */
export class SourcePlaces {
  /** Where the report's relative paths start. */
  readonly folder: string;
  private readonly filter: SourceFilter;
  private realPaths: Map<string, ReportFile> | undefined;
  private elsewhere: ReportFile[] | undefined;

  constructor(
    readonly files: readonly ReportFile[],
    choices: SourceChoices,
  ) {
    this.filter = new SourceFilter(choices);
    this.folder = this.filter.start;
  }

  /** The path under which a source would be reported, or `undefined` if it would not count. */
  shown(path: string): string | undefined {
    return this.filter.choose([path]).get(path)!.shown;
  }

  absolute({ path }: ReportFile): string {
    return pathFrom(this.folder, path);
  }

  /** The report's file at an absolute path, also through a link. */
  fileAt(path: string): ReportFile | undefined {
    return this.byRealPath().get(real(path));
  }

  /**
   * The report's file in another checkout that has the name and the text of the one at an absolute path. Without a root,
   * a report names the checkout that was compiled for as long as that exists, while a diff is of the current one.
   */
  private copyOf(path: string): ReportFile | undefined {
    this.elsewhere ??= this.files.filter((file) => isAbsolute(file.path) && !isInside(this.folder, file.path));
    const namesakes = this.elsewhere.filter((file) => posix.basename(file.path) === posix.basename(path));
    if (namesakes.length === 0 || !isInside(this.folder, path) || !isFile(path)) return undefined;
    const text = sourceLines(readFileSync(path)).join('\n');
    return namesakes.find((file) => file.text?.join('\n') === text);
  }

  /** The report's files that an absolute path stands for: its own, or all below it if it is a folder and no link. */
  filesAt(path: string): ReportFile[] {
    const file = this.fileAt(path) ?? this.copyOf(path);
    if (file) return [file];
    if (!existsSync(path) || !lstatSync(path).isDirectory()) return [];
    const folder = real(path);
    return [...this.byRealPath()].filter(([place]) => isInside(folder, place)).map(([, below]) => below);
  }

  /** Those of some files that a glob matches, as it would for `--include`. */
  matching(glob: string, files: readonly ReportFile[]): ReportFile[] {
    const matches = sourceGlob(glob);
    return files.filter((file) => matches(this.absolute(file), pathBelow(this.folder, this.absolute(file))));
  }

  private byRealPath(): Map<string, ReportFile> {
    return (this.realPaths ??= new Map(this.files.map((file) => [real(this.absolute(file)), file])));
  }
}
