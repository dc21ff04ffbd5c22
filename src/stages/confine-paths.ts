import { type MonoTypeOperatorFunction, map } from 'rxjs';
import { diagnose } from '../events/diagnose.js';
import type { CoverageEvent } from '../events/events.js';
import { PathMap } from '../events/path-map.js';
import { tidyPath } from '../events/paths.js';
import { isCountFile } from '../gcov/count-file.js';
import { DA_VERSION } from '../gcov/version.js';

/** Leaves room for the suffix of a file that is set aside. */
const MAX_NAME_BYTES = 235;

function objection(path: string, isDa: boolean): string | undefined {
  if (/^\/?\.\.\//.test(path)) return 'would climb out of the output folder';
  if (!isCountFile(path) || path.endsWith('.da') !== isDa) return `does not end in ${isDa ? '.da' : '.gcda'}`;
  if (/[\0-\x1f]/.test(path)) return 'has a control character in it';
  if (/(?:^|\/)\.covpipe\/|\.(?:gc)?da\//i.test(path)) return "leads through a count file or covpipe's own records";
  const tooLong =
    path.length > 78 &&
    (Buffer.byteLength(path) > 3072 || path.split('/').some((name) => Buffer.byteLength(name) > MAX_NAME_BYTES));
  return tooLong ? 'is too long for a file system' : undefined;
}

/** Resolves `.` and `..`, and turns a dump whose path is not safe below any folder into a loss. */
export function confinePaths(): MonoTypeOperatorFunction<CoverageEvent> {
  /** The tidy `.gcda` paths that have passed. */
  const safe = new PathMap<true>();
  return map((event) => {
    if (event.type !== 'dump') return event;
    const isDa = event.image.version === DA_VERSION;
    if (!isDa && safe.get(event.path)) return event;
    const path = tidyPath(event.path);
    const reason = objection(path, isDa);
    if (reason)
      return diagnose(
        'bad-path',
        event.origin,
        `the path ${event.path.slice(0, 400) || '""'} ${reason}; left out`,
        event.path,
      );
    if (!isDa) safe.set(path, true);
    return path === event.path ? event : { ...event, path };
  });
}
