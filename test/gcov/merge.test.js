import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { addImage, copyImage } from '../../src/gcov/merge.js';
import { readGcda } from '../../src/gcov/read-gcda.js';
import { subtractImage } from '../../src/gcov/subtract.js';
import { ensureSummary, runsOf } from '../../src/gcov/summaries.js';
import { writeGcda } from '../../src/gcov/write-gcda.js';
import { BUILDS, filesIn, fixture, recordsOf } from '../support/fixtures.js';
import { counted, FUNCTION, gcda, OBJECT_SUMMARY, PROGRAM_SUMMARY, words64 } from '../support/images.js';

function withSummary(image) {
  ensureSummary(image);
  return image;
}

const imageOf = (bytes) => readGcda(bytes).image;

function sum([first, ...rest]) {
  const total = copyImage(first);
  for (const image of rest) assert.equal(addImage(total, image), []);
  return total;
}

const merged = (...files) => writeGcda(sum(files.map(imageOf)));

for (const build of readdirSync(BUILDS).filter((name) => name !== 'arm-gcc12')) {
  test(`${build}: three runs merge into the very bytes that its runtime wrote`, () => {
    const runs = ['run1', 'run2', 'run3'].map((run) => filesIn(fixture(build, run)));
    filesIn(fixture(build, 'total')).forEach(([name, total], index) => {
      const ours = merged(...runs.map((files) => files[index][1]));
      // clang 14 counts a run only in the first file of a program. Its count is the last word before the end.
      const size = readGcda(total).size - (build.includes('clang') ? 12 : 0);
      assert.equal([ours.subarray(0, size), runsOf(imageOf(ours))], [total.subarray(0, size), 3], name);
    });
  });
}

test('sums and differences are exact across 31 and 32 bits', () => {
  const edges = [0n, 1n, 2n ** 30n, 2n ** 31n - 1n, 2n ** 31n, 2n ** 32n - 1n, 2n ** 32n];
  const imageWith = (arc) => imageOf(gcda('B22*', [...counted(1, { 0: [5n, 6n] }), ...counted(2, { 0: [arc, 1n] })]));
  const lastArcs = (image) => Object.values(recordsOf(writeGcda(image)).counters)[1];
  for (const a of edges) {
    for (const b of edges) {
      assert.equal(lastArcs(sum([a, b, b].map(imageWith))), [a + 2n * b, 3n], `${a} + 2 * ${b}`);
      const difference = subtractImage(imageWith(a), imageWith(b));
      assert.equal(difference && lastArcs(difference), a < b ? undefined : [a - b, 0n], `${a} - ${b}`);
    }
  }
});

test('adding to a copy changes neither of the images', () => {
  const bytes = gcda('B22*', [[OBJECT_SUMMARY, [1, 9]], ...counted(1, { 0: [9n] })]);
  const image = imageOf(bytes);
  assert.is(runsOf(sum([image, image, image])), 3);
  assert.equal(writeGcda(image), bytes);
});

test('order and grouping do not matter for sums, ORs and times, and a difference undoes a sum', () => {
  const values = fc.array(fc.oneof(fc.constant(0n), fc.bigInt({ min: 0n, max: 2n ** 59n })), {
    minLength: 3,
    maxLength: 3,
  });
  const runs = fc.array(fc.tuple(values, values, values), { minLength: 3, maxLength: 6 });
  const property = fc.property(runs, fc.boolean(), fc.nat(), (list, arcsOnly, cut) => {
    const images = () =>
      list.map(([arcs, time, bits]) =>
        withSummary(imageOf(gcda('B42*', counted(1, arcsOnly ? { 0: arcs } : { 0: arcs, 7: time, 8: bits })))),
      );
    const total = writeGcda(sum(images()));
    const at = 1 + (cut % (list.length - 1));
    assert.equal(writeGcda(sum(images().reverse())), total);
    assert.equal(writeGcda(sum([sum(images().slice(at)), sum(images().slice(0, at))])), total);
    assert.equal(
      Object.values(recordsOf(total).counters)[0],
      [0, 1, 2].map((index) => list.reduce((all, [arcs]) => all + arcs[index], 0n)),
    );
    const part = sum(images().slice(0, at));
    assert.equal(
      recordsOf(writeGcda(sum([part, subtractImage(sum(images()), part)]))).counters,
      recordsOf(total).counters,
    );
  });
  fc.assert(property, { seed: 2, numRuns: 200 });
});

const pairs = (count, from = 0) => Array.from({ length: count }, (_, index) => [from + index + 1, 5]).flat();
const RULES = [
  ['conditions are ORed', 'B42*', 8, [0b0011, 0], [0b0110, 1], [0b0111, 1]],
  ['paths are ORed', 'B52*', 9, [1], [4], [5]],
  ['ior moves between kinds: 7 in GCC 4.9', '409*', 7, [3], [6], [7]],
  ['and 6 from GCC 7', 'A74*', 6, [3], [6], [7]],
  ['time is the earliest that is not zero', 'B22*', 7, [0, 5, 2], [4, 3, 0], [4, 3, 2]],
  ['average adds', 'B22*', 5, [10, 1], [-4, 2], [6, 3]],
  ['single adds for one value', 'A84*', 3, [9, 2, 5], [9, 3, 4], [9, 5, 9]],
  ['single keeps the larger count, less the smaller', 'A84*', 3, [9, 7, 8], [1, 3, 4], [9, 4, 12]],
  ["delta keeps the newer run's last value", '603*', 4, [100, 4, 2, 2], [200, 4, 1, 3], [200, 4, 3, 5]],
  [
    'call targets keep the four commonest',
    'A84*',
    8,
    [0, 1, 9, 2, 1, 3, 5, 0, 0],
    [2, 4, 7, 5, 6, 3, 5, 0, 0],
    [2, 3, 10, 1, 9, 4, 7, 5, 6],
  ],
  [
    'top-4 fills empty slots',
    'B02*',
    3,
    [5, 7, 5, 0, 0, 0, 0, 0, 0],
    [3, 8, 2, 7, 1, 0, 0, 0, 0],
    [8, 8, 2, 7, 6, 0, 0, 0, 0],
  ],
  ['top-4 marks an overflow', 'B02*', 3, [9, 50, 9, 0, 0, 0, 0, 0, 0], [20, ...pairs(4)], [-29, 50, 9, ...pairs(3, 1)]],
  ['top-N grows', 'B22*', 3, [5, 1, 7, 5], [3, 2, 8, 2, 7, 1], [8, 2, 8, 2, 7, 6]],
  ['top-N stops at 32', 'B22*', 3, [9, 1, 50, 9], [160, 32, ...pairs(32)], [-169, 32, 50, 9, ...pairs(31, 1)]],
];
for (const [rule, version, kind, stored, newer, result] of RULES) {
  test(rule, () => {
    const image = (values) => gcda(version, counted(1, { 0: [1], [kind]: values }));
    assert.equal([...imageOf(merged(image(stored), image(newer))).functions[0].counters[1].values], result.map(BigInt));
  });
}

test('counters of an unknown kind, or of another length, are not guessed at', () => {
  const conflicts = (a, b) =>
    addImage(copyImage(imageOf(gcda('B52*', counted(4, a)))), imageOf(gcda('B52*', counted(4, b))));
  assert.equal([conflicts({ 0: [1], 12: [1] }, { 0: [1], 12: [2] }), conflicts({ 0: [1] }, { 0: [1, 2] })], [[4], [4]]);
});

test('an empty record takes the data of the other side, in its place', () => {
  const [one, two, empty] = [counted(1, { 0: [1] }), counted(2, { 0: [2] }), [[FUNCTION, []]]];
  assert.equal(
    merged(gcda('A93*', [...empty, ...two]), gcda('A93*', [...one, ...empty])),
    gcda('A93*', [...one, ...two]),
  );
});

test('up to GCC 8, each program has a summary of its own, whose histogram is merged by rank', () => {
  const summary = (program, runs, all, most, maxima, buckets) => [
    PROGRAM_SUMMARY,
    [
      program,
      2,
      runs,
      ...words64([all, most, maxima]),
      buckets.reduce((bits, [index]) => bits | (1 << index), 0),
      ...Array(7).fill(0),
      ...buckets.flatMap(([, count, least, total]) => [count, ...words64([least, total])]),
    ],
  ];
  const file = (summaries, arcs) => gcda('603*', [...summaries, ...counted(1, { 0: arcs })]);
  const first = summary(7, 1, 9, 8, 8, [
    [1, 1, 1, 1],
    [8, 1, 8, 8],
  ]);
  const second = summary(7, 1, 4, 2, 2, [[2, 2, 2, 4]]);
  const other = summary(9, 1, 0, 0, 0, [[0, 2, 0, 0]]);
  const both = summary(7, 2, 13, 8, 10, [
    [3, 1, 3, 3],
    [9, 1, 10, 10],
  ]);
  assert.equal(
    merged(file([first], [1, 8]), file([second], [2, 2]), file([other], [0, 0])),
    file([both, other], [3, 10]),
  );
});

test('an image without a summary counts as one run, in the layout of its compiler', () => {
  const lengths = { '404*': [9, 9], '407*': [9], '603*': [27], 'B22*': [2] };
  for (const [version, words] of Object.entries(lengths)) {
    const run = () => withSummary(imageOf(gcda(version, counted(1, { 0: [1, 8] }))));
    const total = imageOf(writeGcda(sum([run(), run(), run()])));
    assert.equal([runsOf(total), total.summaries.map((summary) => summary.words.length)], [3, words], version);
  }
});

test('small counts add up past 31 and 32 bits, and leave their images as they were', () => {
  const bytes = gcda('B22*', [[OBJECT_SUMMARY, [1, 5]], ...counted(1, { 0: [2 ** 30 - 1, 1] })]);
  const images = Array.from({ length: 6 }, () => imageOf(bytes));
  for (const count of [2, 3, 6]) {
    const total = sum(images.slice(0, count));
    assert.equal([...total.functions[0].counters[0].values], [BigInt(count * (2 ** 30 - 1)), BigInt(count)]);
    assert.equal(total.summaries[0].words, [count, 5 * count]);
  }
  for (const image of images) assert.equal(writeGcda(image), bytes);
});

test.run();
