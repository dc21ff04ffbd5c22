import { existsSync } from 'node:fs';
import { CovpipeError } from '../../events/error.js';
import { globMatcher, slashedGlob } from '../../events/glob.js';
import {
  absolutePath,
  foldedName,
  hasDrive,
  ignoresCase,
  isAbsolute,
  pathBelow,
  pathFrom,
  type Platform,
} from '../../events/paths.js';
import { entry } from '../../gcov/entry.js';
import { isFile, normalRealPath } from '../../sources/walk.js';
import { isBuildProbe, isSystemHeader } from './source-kinds.js';

/** Which sources a user wants in a report. */
export interface SourceChoices {
  /** Only sources below this folder count, and they are named relative to it. */
  readonly root?: string;
  /** Without a root, where globs and relative source paths start. Default: the current folder. */
  readonly base?: string;
  /** Globs. */
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
}

/** One source file, however many paths lead to it. */
export interface ChosenSource {
  readonly path: string;
  /** Its path in the report; absent if it does not count. */
  readonly shown: string | undefined;
  /** It matches an `--include`, or there is none. */
  readonly included: boolean;
  /** It is recorded outside the root, at a path that leads to no file and so says nothing about where it lies. */
  readonly unfound: boolean;
}

/** One way to a file. */
interface Alias {
  readonly path: string;
  /** From the root, or from the folder that stands in for it. */
  readonly relative: string | undefined;
}

interface Rule {
  readonly flag: '--include' | '--exclude';
  readonly glob: string;
  readonly matches: SourceGlob;
  used: boolean;
}

/** A path without links. One of another machine stays as it is. */
const realOf = (path: string): string => (isAbsolute(path) && existsSync(path) ? normalRealPath(path) : path);
const isBelow = ({ relative }: Alias): boolean => relative !== undefined && !relative.startsWith('../');

/** A source counts if it lies below the root, matches an `include` if there is any, and no `exclude`. */
export class SourceFilter {
  /** The root, or else the folder where globs start. */
  readonly start: string;
  private readonly realStart: string;
  private readonly hasRoot: boolean;
  private readonly includes: Rule[];
  private readonly excludes: Rule[];

  /** @throws CovpipeError for an empty glob. */
  constructor({ root, base = '.', include = [], exclude = [] }: SourceChoices) {
    this.start = absolutePath(root ?? base);
    this.realStart = realOf(this.start);
    this.hasRoot = root !== undefined;
    this.includes = include.map((glob) => ({ flag: '--include', glob, matches: sourceGlob(glob), used: false }));
    this.excludes = exclude.map((glob) => ({ flag: '--exclude', glob, matches: sourceGlob(glob), used: false }));
  }

  /** Decides on each path. Those that lead to one file, as through a link, get one answer. */
  choose(paths: Iterable<string>): Map<string, ChosenSource> {
    const byFile = new Map<string, { real: string; ways: string[] }>();
    for (const path of new Set(paths)) {
      const real = realOf(path);
      // The disk cannot correct the case of a path that was recorded on Windows and is not here.
      const key = hasDrive(real) ? foldedName(real) : real;
      entry(byFile, key, () => ({ real, ways: [] })).ways.push(path);
    }
    const chosen = new Map<string, ChosenSource>();
    for (const { real, ways } of byFile.values()) {
      const source = this.decide(real, ways);
      for (const path of ways) chosen.set(path, source);
    }
    return chosen;
  }

  /** Whether all is excluded that lies below a subfolder of {@link start}. */
  excludesFolder(relative: string): boolean {
    return anyMatches(this.excludes, [{ path: `${this.start}/${relative}`, relative }]);
  }

  /** The globs that have matched no source so far, each with its flag. */
  unusedGlobs(): Pick<Rule, 'flag' | 'glob'>[] {
    return [...this.includes, ...this.excludes].filter(({ used }) => !used);
  }

  private decide(real: string, ways: readonly string[]): ChosenSource {
    // The name must not depend on the order of the objects: the file's own comes first, and then the shortest.
    const aliases = ways
      .toSorted((a, b) => Number(b === real) - Number(a === real) || a.length - b.length || (a < b ? -1 : 1))
      .map((path) => ({
        path,
        relative: isAbsolute(path) ? (pathBelow(this.start, path) ?? pathBelow(this.realStart, real)) : path,
      }));
    const name = aliases.find(isBelow) ?? aliases[0]!;
    const included = anyMatches(this.includes, aliases) || this.includes.length === 0;
    const unwanted = anyMatches(this.excludes, aliases) || isBuildProbe(name.path);
    const outside = this.hasRoot && !isBelow(name);
    const shown = this.hasRoot ? name.relative : name.path;
    return {
      path: name.path,
      shown: included && !unwanted && !outside ? shown : undefined,
      included,
      unfound: outside && !unwanted && !isSystemHeader(name.path) && !isFile(pathFrom(this.start, name.path)),
    };
  }
}

/** Tries every rule, so that each one that matches is known to be of use. */
function anyMatches(rules: readonly Rule[], aliases: readonly Alias[]): boolean {
  const matching = rules.filter(({ matches }) => aliases.some(({ path, relative }) => matches(path, relative)));
  for (const rule of matching) rule.used = true;
  return matching.length > 0;
}

/** Tests a source by its whole path, and by its path below the root or the current folder if it has one. */
export type SourceGlob = (path: string, relative: string | undefined) => boolean;

/** As in `.gitignore`, a glob with no `/` matches at any depth, and one that names a folder matches all below it. */
export function sourceGlob(given: string, platform: Platform = process.platform): SourceGlob {
  const glob = slashedGlob(given, platform);
  if (glob === '') throw new CovpipeError('--include and --exclude need a glob that is not empty, such as "src/**".');
  const options = { folders: true, ignoreCase: ignoresCase(glob, platform) };
  const anchored = globMatcher(glob, options);
  const anywhere = globMatcher(glob, { ...options, anyDepth: true });
  if (isAbsolute(glob)) return (path) => anchored(path);
  // Outside the root or the current folder there is nothing to anchor a glob to.
  return (path, relative) => {
    if (relative === undefined || relative.startsWith('../')) return anywhere(path.replace(/^(?:\.\.\/)+|^\/+/, ''));
    return glob.includes('/') ? anchored(relative) : anywhere(relative);
  };
}
