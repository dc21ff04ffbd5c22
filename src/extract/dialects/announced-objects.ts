import { PathMap } from '../../events/path-map.js';
import { isCountFile } from '../../gcov/count-file.js';
import { detached } from '../image-events.js';
import { type FoundDiagnostic, loss } from './found.js';

const LONGER_LIST = "Enlarge embedded-gcov's static list of objects, or its heap if it uses malloc.";
/** Announcements that are further apart are of different boots. */
const REACH = 64;

interface Listed {
  readonly path: string;
  /** The latest boot that announced it, and whether the runtime had room for it then. */
  boot: number;
  hadRoom: boolean;
  /** The latest dump that named it. */
  dump: number;
}

/**
 * The objects that embedded-gcov announced at the boot, held against those that a dump names.
 *
 *     __gcov_init called for a.gcda
 *     __gcov_init called for b.gcda
 *     Out of memory!                  b.gcda will be in no dump
 */
export class AnnouncedObjects {
  private readonly all = new PathMap<Listed>();
  private announced: Listed[] = [];
  private boot = 0;
  private dump = 0;
  /** How many objects the open dump has. */
  private named = 0;
  private lastLine = -Infinity;

  announce(path: string, line: number): void {
    if (line - this.lastLine > REACH || this.named > 0) {
      this.announced = [];
      this.boot++;
    }
    this.startDump();
    this.lastLine = line;
    if (!isCountFile(path)) return;
    const object = this.listed(path);
    if (object.boot !== this.boot) this.announced.push(object);
    object.boot = this.boot;
    object.hadRoom = true;
  }

  refuse(path: string): void {
    const object = this.all.get(path);
    if (object) object.hadRoom = false;
  }

  has(path: string): boolean {
    return this.all.get(path)?.boot === this.boot;
  }

  startDump(): void {
    this.dump++;
    this.named = 0;
  }

  /** The open dump has this object. */
  name(path: string): void {
    const object = this.listed(path);
    if (object.dump !== this.dump) this.named++;
    object.dump = this.dump;
  }

  private listed(path: string): Listed {
    const known = this.all.get(path);
    if (known) return known;
    const own = detached(path);
    return this.all.set(own, { path: own, boot: -1, hadRoom: false, dump: -1 });
  }

  /** The losses of a dump that ends on this line. */
  missing(line: number): FoundDiagnostic[] {
    // With as many names as were announced, one that differs is garbled.
    const missing = this.named < this.announced.length ? this.announced.filter(({ dump }) => dump !== this.dump) : [];
    return missing.map(({ path, hadRoom }) => {
      if (hadRoom) return loss('gap', line, `${path} was announced at the boot, but is not in this dump`, path);
      const message = `${path} is not in this dump, as the target said "Out of memory!" for it at the boot`;
      return { ...loss('target-failure', line, message, path), remedy: LONGER_LIST };
    });
  }
}
