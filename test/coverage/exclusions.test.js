import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { codesOf, IF, reportOn } from './made-up.js';
import { fixtureReport, jsonLines, render, unzipped } from '../reports/real-builds.js';

const withText = (text, options) => reportOn([{ counts: [[1, 0]] }], { sources: { 'a.c': text }, ...options });
const numbers = (report) => report.files[0].lines.map(({ number }) => number);

for (const prefix of ['LCOV', 'GCOVR', 'GCOV']) {
  test(`${prefix} markers exclude a line, a range up to its STOP, and branches`, () => {
    assert.equal(numbers(withText(`a\nb\nc // ${prefix}_EXCL_LINE\nd\n`)), [1, 2, 4]);
    assert.equal(numbers(withText(`a\nb // ${prefix}_EXCL_START\r\nc\r\nd // ${prefix}_EXCL_STOP`)), [1, 4]);
    for (const text of [
      `a\nb // ${prefix}_EXCL_BR_LINE\nc\nd`,
      `${prefix}_EXCL_BR_START\nb\n${prefix}_EXCL_BR_STOP\nd`,
    ]) {
      const { lines, branches } = withText(text).totals;
      assert.equal([lines.total, branches.total], [4, 0]);
    }
  });
}

test('a function goes with its first line', () => {
  assert.is(withText('f() // LCOV_EXCL_LINE\nb\nc\nd').totals.functions.total, 0);
});

test('markers can be turned off, and never touch the outputs that mirror gcov', () => {
  const text = 'a\nb\nc // LCOV_EXCL_LINE\nd\n';
  assert.equal(numbers(withText(text, { markers: false })), [1, 2, 3, 4]);
  assert.match(render('gcovJson', withText(text, { exclude: ['*.c'] })), '"line_number": 3');
});

test('half a range excludes nothing, and a warning gives its line', () => {
  for (const marker of ['LCOV_EXCL_START', 'LCOV_EXCL_STOP']) {
    const report = withText(`a\n// ${marker}\nc\nd`);
    assert.equal([numbers(report), codesOf(report.diagnostics)], [[1, 2, 3, 4], ['unpaired-marker']]);
    assert.is(report.diagnostics[0].origin.line, 2);
  }
});

test('a source that is shorter than the build says is not trusted', () => {
  const report = withText('a // LCOV_EXCL_LINE\nb\n');
  assert.equal([numbers(report), codesOf(report.diagnostics)], [[1, 2, 3, 4], ['source-changed']]);
  assert.equal(render('sonarqube', report).match(/(?<=lineNumber=")\d+/g), ['1', '2']);
  assert.equal(render('lcov', report).match(/^DA:\d+|^LF:\d+/gm), ['DA:1', 'DA:2', 'LF:2']);
});

test('branches go on the lines that match a pattern, and a bad pattern is refused', () => {
  const text = 'a\nEXPECT_EQ(b, 1);\nc\nd';
  assert.is(withText(text, { excludeBranchesOn: '^EXPECT_' }).totals.branches.total, 0);
  assert.is(withText(text, { excludeBranchesOn: 'ASSERT_' }).totals.branches.total, 2);
  assert.throws(
    () => withText(text, { excludeBranchesOn: '(' }),
    /--exclude-branches-on is no regular expression: Unterminated/,
  );
});

test('exactly the branches that gcov calls throws can be excluded', () => {
  const files = jsonLines(unzipped('builds/cxx-gcc12/gcov.ndjson.gz')).flatMap(({ files }) => files);
  const throws = files
    .flatMap(({ lines }) => lines.flatMap(({ branches }) => branches))
    .filter((branch) => branch.throw);
  const total = (options) => fixtureReport('cxx-gcc12', options).totals.branches.total;
  assert.ok(throws.length > 0);
  assert.is(total() - total({ excludeThrowBranches: true }), throws.length);
});

const branchCounts = (report) => report.files[0].lines.flatMap(({ branches }) => branches.map(({ count }) => count));
const names = (report) => report.files[0].functions.map(({ name }) => name);

test('regions nest, and one STOP may be spelled for two tools', () => {
  const nested = withText('a // LCOV_EXCL_START\nb // GCOVR_EXCL_START\nc // GCOVR_EXCL_STOP\nd // LCOV_EXCL_STOP');
  assert.equal([numbers(nested), nested.diagnostics], [[4], []]);
  const twice = withText('a\nb // LCOV_EXCL_START\nc // LCOV_EXCL_STOP GCOVR_EXCL_STOP\nd');
  assert.equal([numbers(twice), twice.diagnostics], [[1, 3, 4], []]);
});

test('a marker that is not understood excludes nothing, and gets a warning', () => {
  const unknown = [
    'LCOV_EXCL_END',
    'GCOVR_EXCL',
    'LCOV_EXCL_LINES',
    'LCOV_EXCLUDE_BRANCH 0',
    'LCOV_UNREACHABLE_COND 0t',
  ];
  for (const marker of [...unknown, 'GCOVR_EXCL_BR_WITHOUT_HIT', 'GCOVR_EXCL_FUNCTION', 'GCOVR_EXCL_BR_SOURCE']) {
    const report = withText(`a\nb // ${marker}\nc\nd`);
    assert.equal(
      [numbers(report), branchCounts(report), codesOf(report.diagnostics)],
      [[1, 2, 3, 4], [1, 0], ['bad-marker']],
      marker,
    );
  }
  assert.equal(
    withText('a\nb GCOV_EXCLUDED\nc GCOV_PREFIX\nd\n\nint unused(); // GCOVR_EXCL_FUNCTION').diagnostics,
    [],
  );
});

test('unreachable code is excluded unless it ran, which gets a warning', () => {
  const report = reportOn([{ counts: [[0, 1]] }], {
    sources: { 'a.c': 'a\nb // LCOV_UNREACHABLE_START\nc\nd // LCOV_UNREACHABLE_STOP' },
  });
  assert.equal(
    [numbers(report), codesOf(report.diagnostics), report.diagnostics[0].origin.line],
    [[1, 2, 4], ['unreachable-ran'], 2],
  );
});

test('WITHOUT_HIT excludes the branches that were not taken, if its numbers are right', () => {
  const marked = (numbers) => withText(`a\nb // GCOVR_EXCL_BR_WITHOUT_HIT: ${numbers}\nc\nd`);
  assert.equal([branchCounts(marked('1/2')), marked('1/2').diagnostics], [[1], []]);
  assert.equal(branchCounts(marked('2/2')), [1, 0]);
  assert.match(marked('2/2').diagnostics[0].message, '1 of 2 branches was not taken');
});

test('BR_SOURCE excludes the branch that leads to its line, and keeps the line', () => {
  const report = withText('a\nb\nc // GCOVR_EXCL_BR_SOURCE\nd');
  assert.equal([numbers(report), branchCounts(report)], [[1, 2, 3, 4], [0]]);
});

for (const version of ['B22*', '409*']) {
  test(`a function is excluded by marker or name, with the notes of ${version}`, () => {
    const functions = [
      { ...IF, name: 'debug_print' },
      { ...IF, name: 'f', line: 5, endLine: 6, lines: { 2: [5], 4: [6] } },
    ];
    const on = (first, options) =>
      reportOn([{ version, functions }], { sources: { 'a.c': `${first}\nb\nc\nd\ne\nf` }, ...options });
    for (const report of [on('a // GCOVR_EXCL_FUNCTION'), on('a', { excludeFunction: ['^none$', '^debug_'] })]) {
      assert.equal([names(report), numbers(report), report.files[0].excluded], [['f'], [5, 6], [1, 2, 3, 4]]);
    }
  });
}

test('a lambda in an excluded function still counts, and so does another instance of an excluded template', () => {
  const lambda = { ...IF, name: 'lambda', line: 3, endLine: 3, lines: { 2: [3] } };
  assert.equal(numbers(reportOn([{ functions: [IF, lambda] }], { excludeFunction: 'f0' })), [3]);
  const instance = reportOn(
    [
      {
        functions: [IF, IF],
        counts: [
          [1, 2],
          [3, 4],
        ],
      },
    ],
    { excludeFunction: 'f0' },
  );
  assert.equal([names(instance), numbers(instance), branchCounts(instance)], [['f1'], [1, 2, 3, 4], [3, 4]]);
});

test('patterns for lines add up', () => {
  assert.equal(numbers(withText('a\nLOG(b);\nASSERT(c);\nd', { excludeLinesOn: ['LOG', 'ASSERT'] })), [1, 4]);
});

test('lines with no code go with their branches, but a function that starts on one stays', () => {
  const report = withText('{ /* two\nlines */ } else { // why\nputs("// }");\n};', { excludeNoncode: true });
  assert.equal([numbers(report), branchCounts(report), names(report)], [[3], [], ['f0']]);
});

test.run();
