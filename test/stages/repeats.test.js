import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { runsOf } from '../../src/gcov/summaries.js';
import { print } from '../support/forms.js';
import { tiny } from '../support/images.js';
import { read } from '../support/library.js';

const BANNER = '*** Booting Zephyr OS build v3.7.0 ***\n';
const objects = (...counts) => counts.map((count, index) => tiny(`/${'ab'[index]}.gcda`, [count]));
const dump = (...counts) => print('zephyr', objects(...counts));
const tagged = (tag, ...counts) => print('zephyr', objects(...counts), tag);
const numbered = (number, count) =>
  print('yaml checked', objects(count)).replace('gcov-dump: 1', `gcov-dump: ${number}`);
const on = (label, text) => text.replace(/^(?=.)/gm, `[${label}] `);

const CASES = [
  ['without a marker, dumps add, and that is said once', dump(1) + dump(3) + dump(5), {}, [9], 3, ['repeats-added']],
  ['after a banner, a dump continues the one before', BANNER + dump(1) + dump(3) + dump(3), {}, [3], 1, []],
  ['each boot adds', BANNER + dump(1) + dump(2) + BANNER + dump(3), {}, [5], 2, []],
  ['a dump before the first banner is of an earlier boot', dump(1) + BANNER + dump(3), {}, [4], 2, []],
  ['a reset adds', `${BANNER + dump(1)}cmd> gcov_clear\n${dump(3)}`, {}, [4], 2, []],
  [
    'tagged dumps add, and a closing one repeats the last',
    BANNER + tagged('a', 1) + tagged('b', 3) + dump(3),
    {},
    [4],
    2,
    [],
  ],
  [
    'a counter that goes down starts a boot, with a warning',
    BANNER + dump(5) + dump(3),
    {},
    [8],
    2,
    ['counter-decreased'],
  ],
  [
    'that holds for the objects of its dump that came first',
    BANNER + dump(1, 5) + dump(2, 3) + dump(4, 3),
    {},
    [5, 8],
    2,
    ['counter-decreased'],
  ],
  ['and for those that come after', BANNER + dump(5, 1) + dump(3, 2), {}, [8, 3], 2, ['counter-decreased']],
  [
    'a marker of your own',
    `fw 1.2 up\n${dump(1)}${dump(3)}[main] fw 1.2 up\n${dump(4)}`,
    { bootMarker: 'fw [\\d.]+ up$' },
    [7],
    2,
    [],
  ],
  [
    "one board's banner says nothing of another",
    on('x', BANNER + dump(1)) + on('y', BANNER + dump(10)) + on('x', dump(2)),
    {},
    [12],
    2,
    [],
  ],
  [
    'a banner whose label is lost in noise still counts',
    on('x', BANNER + dump(1)) + `\xff\xf8${BANNER}` + on('x', dump(3)),
    {},
    [4],
    2,
    [],
  ],
  ['a reset with text glued to it counts', `${BANNER + dump(1)}gcov_cleartick 12\n${dump(3)}`, {}, [4], 2, []],
  ['a mention of the reset does not', `${BANNER + dump(1)}commands: gcov_dump gcov_clear\n${dump(3)}`, {}, [3], 1, []],
  ['sum always adds', BANNER + dump(1) + dump(3), { repeats: 'sum' }, [4], 2, []],
  ['cumulative needs no marker', dump(1) + dump(3) + dump(2) + dump(6), { repeats: 'cumulative' }, [9], 2, []],
  [
    'numbered dumps tell their own boots',
    numbered(1, 1) + numbered(2, 3) + numbered(1, 4) + numbered(3, 6),
    {},
    [9],
    2,
    ['dump-missing'],
  ],
  ['RTEMS dumps once in a boot', print('rtems', objects(1)) + print('rtems', objects(3)), {}, [4], 2, []],
];

for (const [rule, log, options, totals, runs, codes] of CASES) {
  test(rule, async () => {
    const result = await read(log, options);
    assert.equal(
      result.objects.map(({ image }) => Number(image.functions[0].counters[0].values[0])),
      totals,
    );
    assert.equal([runsOf(result.objects[0].image), result.codes], [runs, codes]);
  });
}

test('builds are never summed, and the later one takes the path', async () => {
  const build = (stamp, count) => print('yaml', [tiny('/a.gcda', [count], { stamp })]);
  const { objects: merged, codes } = await read(build(1, 5) + build(2, 7) + build(1, 1));
  assert.equal(
    merged.map(({ image, superseded }) => [image.stamp, image.functions[0].counters[0].values[0], superseded]),
    [
      [2, 7n, true],
      [1, 6n, false],
    ],
  );
  assert.ok(codes.includes('other-build'));
});

test('dumps with one stamp that disagree on a function are a loss', async () => {
  const { losses } = await read(print('yaml', [tiny('/a.gcda', [1])]) + print('yaml', [tiny('/a.gcda', [1, 2])]));
  assert.equal(
    losses.map(({ code }) => code),
    ['conflict'],
  );
});

test('the sum gains the summary that an image lacks, and the image that the caller holds does not', async () => {
  const { dumps, objects: merged } = await read(dump(5));
  assert.equal(dumps[0].image.summaries, []);
  assert.is(runsOf(merged[0].image), 1);
});

test.run();
