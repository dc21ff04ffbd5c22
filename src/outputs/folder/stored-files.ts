import { existsSync, lstatSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bytesDigest } from '../../gcov/digests.js';
import { errorCode, failure } from '../../events/error.js';
import { lacksEndWord, readCountFile } from '../../gcov/count-file.js';
import { buildOf, type Image } from '../../gcov/image.js';
import { sameBuild } from '../../gcov/same-build.js';
import { ensureSummary } from '../../gcov/summaries.js';
import { DA_VERSION } from '../../gcov/version.js';
import type { CountedLog, Ledger } from './ledger.js';

/** A valid file in an output folder. */
export interface StoredFile {
  readonly name: string;
  readonly image: Image;
  readonly bytes: Buffer;
  /** The logs that are in it. None if someone else wrote or changed it. */
  readonly logs: ReadonlySet<CountedLog>;
  /** If someone has changed it, the logs that were in it before, and may still be. */
  readonly formerLogs?: ReadonlySet<CountedLog>;
  readonly again?: boolean;
}

/** How the name starts under which a build is kept while another has its path. No reporter reads such a file. */
function asideStem(name: string, { version, stamp }: Image): string {
  return `${name}.${version === DA_VERSION ? 'n' : version.slice(0, 3)}-${stamp.toString(16).padStart(8, '0')}`;
}

/** The path of a build that was set aside as `app.gcda.B22-90dbc00b`, with `-2` and so on if the stamp is taken. */
export function withoutAsideSuffix(name: string): string {
  return name.replace(/(?<=\.(?:gc)?da)\.(?:\w{3}|n)-[0-9a-f]{8}(?:-\d+)?$/, '');
}

/** The files of an output folder, each read once, while it is locked. */
export class StoredFiles {
  /** The names that hold something else than a valid count file, and what. */
  readonly unreadable = new Map<string, string>();
  /** For each subfolder, its builds that were set aside; `undefined` if it does not exist. */
  private readonly asideNames = new Map<string, string[] | undefined>();
  /** The names that were given out for builds to be set aside. */
  private readonly reserved = new Map<string, Image>();
  private readonly files = new Map<string, StoredFile | undefined>();

  constructor(
    private readonly root: string,
    private readonly ledger: Ledger,
  ) {}

  /** The file that has the path. */
  main(name: string): StoredFile | undefined {
    return this.read(name, name);
  }

  /** The files with the image's path and stamp: the one that has the path first, then those that were set aside. */
  withStamp(name: string, image: Image): StoredFile[] {
    const asides =
      this.asidesBeside(name)?.filter((other) => other.startsWith(name) && other.startsWith(asideStem(name, image))) ??
      [];
    return [name, ...asides].flatMap((file) => {
      const stored = this.read(file, name);
      if (!stored || buildOf(stored.image) === buildOf(image)) return stored ?? [];
      if (file !== name) this.unreadable.set(file, 'is of another build than its name says');
      return [];
    });
  }

  ofBuild(name: string, image: Image): StoredFile | undefined {
    return this.withStamp(name, image).find((stored) => sameBuild(stored.image, image));
  }

  /** The file in which the image's build was set aside. */
  aside(name: string, image: Image): StoredFile | undefined {
    return this.withStamp(name, image).find((stored) => stored.name !== name && sameBuild(stored.image, image));
  }

  /** The name under which the image's build is, or is to be, set aside. */
  asideName(name: string, image: Image): string {
    const known = this.aside(name, image);
    if (known) return known.name;
    const taken = new Set(this.withStamp(name, image).map((stored) => stored.name));
    for (let number = 1; ; number++) {
      const candidate = asideStem(name, image) + (number > 1 ? `-${number}` : '');
      if (taken.has(candidate) || !sameBuild(this.reserved.get(candidate) ?? image, image)) continue;
      this.reserved.set(candidate, image);
      return candidate;
    }
  }

  private asidesBeside(name: string): string[] | undefined {
    const folder = name.slice(0, name.lastIndexOf('/') + 1);
    if (!this.asideNames.has(folder)) {
      const path = join(this.root, folder);
      const listed = existsSync(path) ? readdirSync(path).sort() : undefined;
      const asides = listed?.filter((base) => base !== withoutAsideSuffix(base)).map((base) => folder + base);
      this.asideNames.set(folder, asides);
    }
    return this.asideNames.get(folder);
  }

  private read(name: string, kind: string): StoredFile | undefined {
    if (!this.files.has(name)) {
      const found = this.load(name, kind);
      if (typeof found === 'string') this.unreadable.set(name, found);
      this.files.set(name, typeof found === 'string' ? undefined : found);
    }
    return this.files.get(name);
  }

  private load(name: string, kind: string): StoredFile | string | undefined {
    if (!this.asidesBeside(name)) return undefined;
    const path = join(this.root, name);
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (!stats) return undefined;
    if (!stats.isFile()) return stats.isSymbolicLink() ? 'is a symbolic link' : 'is no regular file';
    if (stats.size > 128 << 20) return 'is larger than 64 MiB';
    let bytes: Buffer;
    try {
      bytes = readFileSync(path);
    } catch (error) {
      if (errorCode(error) === 'EACCES') return 'may not be read';
      throw failure(`read ${path}`, error);
    }
    const read = readCountFile(kind, bytes);
    if ('fault' in read) return read.detail;
    if (lacksEndWord(read)) return 'lacks its end word';
    const record = this.ledger.files.get(name);
    ensureSummary(read.image);
    const file = { name, bytes, image: read.image };
    if (record?.digest !== bytesDigest(bytes)) return { ...file, logs: new Set(), formerLogs: record?.logs };
    return { ...file, logs: record.logs, again: record.again };
  }
}
