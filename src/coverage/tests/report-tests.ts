import { entry } from '../../gcov/entry.js';
import { add, subtract } from '../count.js';
import type { BuiltObject } from '../notes/add-object.js';
import type { Report, ReportFile, ReportTest } from '../report.js';
import { type FileItems, type ItemCounts, ReportItems, recounted } from './items.js';
import { neededTests, timesCovered } from './needed.js';
import { solveTest, type TestShare } from './solve-test.js';
import type { TestCounters } from './test-counters.js';

/** Works out what each test covered of the report's `files`. */
export function reportTests(
  counters: TestCounters,
  objects: readonly BuiltObject[],
  files: readonly ReportFile[],
): Pick<Report, 'tests' | 'outsideTests'> {
  const items = new ReportItems(files);
  const solved = solveAll(counters, objects, items);
  const covered = solved.map(({ shares }) => coveredItems(shares, items.endOfBranches));
  const times = timesCovered(covered, items.endOfBranches);
  const needed = neededTests(covered, items.endOfBranches);

  const scratch: ItemCounts = items.counts.map(() => undefined);

  const tests = solved.map(
    ({ name, shares }, index): ReportTest => ({
      name,
      only: between(covered[index]!, 0, items.endOfLines).filter((item) => times[item] === 1).length,
      needed: needed[index]!,
      linesIn({ path }) {
        const { file, firstLine } = items.byPath.get(path)!;
        const own = between(covered[index]!, firstLine, firstLine + file.lines.length);
        const numbers: number[] = [];
        own.forEach((item) => numbers.push(file.lines[item - firstLine]!.number));
        return numbers;
      },
      files: () => filesOf(shares, scratch),
    }),
  );
  return {
    tests,
    outsideTests: outside(
      solved.flatMap(({ shares }) => shares),
      items,
    ),
  };
}

/** By name. It goes object by object, which keeps one object's graphs in the processor's cache. */
function solveAll(
  counters: TestCounters,
  objects: readonly BuiltObject[],
  items: ReportItems,
): { name: string; shares: TestShare[] }[] {
  const tests = counters.names.map((name) => ({ name, shares: [] as TestShare[] }));
  for (const built of objects) {
    // Start-up code and the like count the same in test after test.
    const byCounters = new Map<string, TestShare>();
    for (const [test, arcs] of counters.take(built.file.path)) {
      const key = [...arcs].map(([ident, values]) => `${ident}:${values.join()}`).join(' ');
      tests[test]!.shares.push(entry(byCounters, key, () => solveTest(built, arcs, items)));
    }
  }
  return tests.sort((first, second) => (first.name < second.name ? -1 : 1));
}

/** The covered items below `end`, in order and each once. */
function coveredItems(shares: readonly TestShare[], end: number): Uint32Array {
  const covered = new Uint32Array(shares.reduce((sum, { items }) => sum + items.length, 0));
  let found = 0;
  for (const { items, counts } of shares) {
    for (let at = 0; at < items.length; at++) if (items[at]! < end && counts[at]! > 0) covered[found++] = items[at]!;
  }
  const sorted = covered.subarray(0, found).sort();
  let length = 0;
  for (const item of sorted) if (length === 0 || item !== sorted[length - 1]) sorted[length++] = item;
  return sorted.subarray(0, length);
}

/** `scratch` has no count before and after. */
function filesOf(shares: readonly TestShare[], scratch: ItemCounts): ReportFile[] {
  for (const { items, counts } of shares)
    items.forEach((item, at) => (scratch[item] = add(scratch[item] ?? 0, counts[at]!)));
  const files = [...new Set(shares.flatMap((share) => share.files))]
    .sort((first, second) => first.firstLine - second.firstLine)
    .map((file) => recounted(file, scratch, false));
  for (const { items } of shares) for (const item of items) scratch[item] = undefined;
  return files;
}

/** The report without the shares of all tests, in the files that no test ran or that then still have something. */
function outside(shares: readonly TestShare[], report: ReportItems): ReportFile[] {
  const rest = [...report.counts];
  const entered = new Set<FileItems>();
  for (const { items, counts, files } of shares) {
    items.forEach((item, at) => (rest[item] = subtract(rest[item]!, counts[at]!)));
    for (const file of files) entered.add(file);
  }
  const restCounts: ItemCounts = rest.map((count) => (count > 0 ? count : undefined));
  return [...report.byPath.values()].flatMap((file) => {
    const own = recounted(file, restCounts, true);
    const { lines, branches, functions, conditions } = own.totals;
    return entered.has(file) && lines.covered + branches.covered + functions.covered + conditions.total === 0
      ? []
      : own;
  });
}

/** The part of a sorted list from `low` up to but not including `high`. */
function between(sorted: Uint32Array, low: number, high: number): Uint32Array {
  return sorted.subarray(firstAtLeast(sorted, low), firstAtLeast(sorted, high));
}

function firstAtLeast(sorted: Uint32Array, value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
