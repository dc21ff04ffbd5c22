import { diagnose } from '../../events/diagnose.js';
import type { Diagnostic, Origin } from '../../events/events.js';
import { PathMap } from '../../events/path-map.js';

interface Attendance {
  readonly path: string;
  /** In how many of the compared dumps the object is, and where in the latest of them. */
  dumps: number;
  origin: Origin;
  /** Where it is in the dump that is under way. */
  present: Origin | undefined;
}

/** Notices the objects that some dumps of a log have and others lack. In most forms nothing else shows a whole object missing. */
export class RollCall {
  private readonly objects = new PathMap<Attendance>();
  /** The objects of the compared dumps, and those of the dump that is under way. */
  private readonly expected: Attendance[] = [];
  private readonly present: Attendance[] = [];
  private dumps = 0;
  private excused = false;
  /** A loss has named these already. */
  private readonly lost = new Set<string>();
  private stopped = false;

  see(path: string, origin: Origin): void {
    const object = this.objects.get(path) ?? this.objects.set(path, { path, dumps: 0, origin, present: undefined });
    if (!object.present) this.present.push(object);
    object.present = origin;
  }

  /** The dump that is under way need not have all objects: it has a loss, or leaves out those that did not run. */
  excuse(lostObject = ''): void {
    this.excused = true;
    const object = this.objects.get(lostObject);
    if (object?.dumps || object?.present) this.lost.add(lostObject);
  }

  /** Several boards print here, so nothing tells one dump from the next. */
  stop(): void {
    this.stopped = true;
  }

  endDump(): Diagnostic[] {
    const { excused } = this;
    const present = this.present.splice(0);
    if (present.length === 0) return [];
    this.excused = false;
    const absences = excused ? [] : this.compare(present);
    for (const object of present) object.present = undefined;
    return absences;
  }

  /** A dump with none of the objects before it is of another program, so those are reported first. */
  private compare(present: readonly Attendance[]): Diagnostic[] {
    const absences = present.some(({ dumps }) => dumps > 0) ? [] : this.report();
    for (const object of present) {
      if (object.dumps++ === 0) this.expected.push(object);
      object.origin = object.present!;
    }
    this.dumps++;
    return absences;
  }

  /** Warns of what has been missed so far, and starts again. */
  report(): Diagnostic[] {
    const warnings = this.expected
      .filter(({ path, dumps }) => dumps < this.dumps && !this.lost.has(path) && !this.stopped)
      .map(({ path, dumps, origin }) =>
        diagnose(
          'object-missing',
          origin,
          `${path} is in only ${dumps} of ${this.dumps} dumps that are otherwise whole`,
          path,
        ),
      );
    for (const object of this.expected.splice(0)) object.dumps = 0;
    this.lost.clear();
    this.dumps = 0;
    return warnings;
  }
}
