import type { Report, ReportBranch, ReportFile, ReportLine, ReportTest } from '../../../coverage/report.js';
import { entry } from '../../../gcov/entry.js';
import type { Branch, FileCounts, Line, TestGroup } from './model.js';
import { testSet } from './test-set.js';

function stateOf({ count, unexecutedBlock, branches, conditions }: ReportLine): Line[2] {
  if (count === 0) return 'miss';
  const open = branches.some((branch) => branch.count === 0) || (conditions && conditions.covered < conditions.total);
  return open || unexecutedBlock ? 'part' : 'hit';
}

function branchOf({ count, reached, throws, fallthrough }: ReportBranch): Branch {
  const taken = reached ? String(count) : null;
  return throws ? [taken, 'throw'] : fallthrough ? [taken, 'fall-through'] : [taken];
}

function lineOf(line: ReportLine): Line {
  const plain = [line.number, String(line.count), stateOf(line)] as const;
  const branches = line.branches.map(branchOf);
  if (line.decisions) return [...plain, branches, line.decisions];
  return branches.length > 0 ? [...plain, branches] : plain;
}

function testsOf(file: ReportFile, tests: readonly ReportTest[]): Pick<FileCounts, 'tests' | 'testGroups'> {
  const inFile: number[] = [];
  const testsByLine = new Map<number, number[]>();
  for (const [index, test] of tests.entries()) {
    const numbers = test.linesIn(file);
    if (numbers.length > 0) inFile.push(index);
    for (const number of numbers) entry(testsByLine, number, () => []).push(index);
  }
  const groups = new Map<string, TestGroup & { lines: number[] }>();
  for (const { number } of file.lines) {
    const indexes = testsByLine.get(number);
    if (!indexes) continue;
    const set = testSet(indexes);
    entry(groups, set, () => ({ tests: set, count: indexes.length, lines: [] })).lines.push(number);
  }
  return { tests: testSet(inFile), testGroups: [...groups.values()] };
}

export function fileCounts(file: ReportFile, { changes, tests = [] }: Report): FileCounts {
  return {
    lines: file.lines.map(lineOf),
    excluded: file.excluded,
    changed: changes?.files.get(file)?.touched ?? [],
    ...testsOf(file, tests),
  };
}
