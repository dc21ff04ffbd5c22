import { posix } from 'node:path';
import { attempt } from '../../events/error.js';
import { pathFrom } from '../../events/paths.js';
import { groupBy } from '../../gcov/entry.js';
import { filesBelow, normalRealPath } from '../../sources/walk.js';
import type { BuiltObject } from './add-object.js';
import { partsOf } from './path-tree.js';
import type { SourceFilter } from './source-filter.js';
import { C_OR_CPP } from './source-kinds.js';

const stemOf = (path: string): string => posix.basename(path).replace(C_OR_CPP, '');

/** The C and C++ files below the root that would count, but that no notes know. Sorted, and named as in reports. */
export function notCompiled(filter: SourceFilter, objects: readonly BuiltObject[]): string[] {
  const realOf = (path: string): string => normalRealPath(pathFrom(filter.start, path));
  const compiled = new Set(
    Array.from(new Set(objects.flatMap(({ sources }) => sources.map(({ path }) => path))), realOf),
  );
  const unknown = sourcesBelow(filter).filter((path) => !compiled.has(realOf(path)));
  const byStem = groupBy(unknown, stemOf);
  const withoutCode = new Set(objects.map((object) => unnamedSource(object, byStem)));
  const chosen = filter.choose(unknown.filter((path) => !withoutCode.has(path)));
  return [...new Set(chosen.values())].flatMap(({ shown }) => shown ?? []).sort();
}

function sourcesBelow(filter: SourceFilter): string[] {
  const enters = (folder: string): boolean => !posix.basename(folder).startsWith('.') && !filter.excludesFolder(folder);
  const names = attempt(`list the sources below ${filter.start}`, () =>
    filesBelow(filter.start, (name) => C_OR_CPP.test(name), enters),
  );
  return names.map((name) => pathFrom(filter.start, name));
}

/**
 * Notes name only sources that have functions, so a file of tables is known by the name of its object alone:
 * `tables.gcno`, `tables.c.gcno` or `app-tables.gcno`. Among namesakes, the folders must single one out.
 */
function unnamedSource({ file, sources }: BuiltObject, byStem: ReadonlyMap<string, string[]>): string | undefined {
  const [name = '', ...folders] = partsOf(file.path);
  const stem = stemOf(name);
  if (sources.some(({ path }) => C_OR_CPP.test(path) && stem.endsWith(stemOf(path)))) return undefined;
  const namesakes = byStem.get(stem) ?? byStem.get(stem.replace(/^[^-]*-/, '')) ?? [];
  const likeness = namesakes.map(
    (path) =>
      partsOf(path)
        .slice(1)
        .filter((folder) => folders.includes(folder)).length,
  );
  const most = Math.max(...likeness);
  const closest = namesakes.filter((_, index) => likeness[index] === most);
  return closest.length === 1 ? closest[0] : undefined;
}
