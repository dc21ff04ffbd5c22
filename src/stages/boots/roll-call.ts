import { diagnose } from '../../events/diagnose.js';
import type { Diagnostic, Origin } from '../../events/events.js';

interface Attendance {
  /** In how many of the compared dumps the object is. */
  dumps: number;
  origin: Origin;
}

/** Notices the objects that some dumps of a log have and others lack. In most forms nothing else shows a whole object missing. */
export class RollCall {
  private readonly objects = new Map<string, Attendance>();
  private dumps = 0;
  private present = new Map<string, Origin>();
  private excused = false;
  /** A loss has named these already. */
  private readonly lost = new Set<string>();
  private stopped = false;

  see(path: string, origin: Origin): void {
    this.present.set(path, origin);
  }

  /** The dump that is under way need not have all objects: it has a loss, or leaves out those that did not run. */
  excuse(lostObject = ''): void {
    this.excused = true;
    if (this.objects.has(lostObject) || this.present.has(lostObject)) this.lost.add(lostObject);
  }

  /** Several boards print here, so nothing tells one dump from the next. */
  stop(): void {
    this.stopped = true;
  }

  /** A dump with none of the objects before it is of another program, so those are reported first. */
  endDump(): Diagnostic[] {
    const { present, excused } = this;
    if (present.size === 0) return [];
    this.present = new Map();
    this.excused = false;
    if (excused) return [];
    const absences = [...present.keys()].some((path) => this.objects.has(path)) ? [] : this.report();
    present.forEach((origin, path) => {
      const object = this.objects.get(path);
      if (!object) return void this.objects.set(path, { dumps: 1, origin });
      object.dumps++;
      object.origin = origin;
    });
    this.dumps++;
    return absences;
  }

  /** Warns of what has been missed so far, and starts again. */
  report(): Diagnostic[] {
    const warnings = [...this.objects]
      .filter(([path, { dumps }]) => dumps < this.dumps && !this.lost.has(path) && !this.stopped)
      .map(([path, { dumps, origin }]) =>
        diagnose(
          'object-missing',
          origin,
          `${path} is in only ${dumps} of ${this.dumps} dumps that are otherwise whole`,
          path,
        ),
      );
    this.objects.clear();
    this.lost.clear();
    this.dumps = 0;
    return warnings;
  }
}
