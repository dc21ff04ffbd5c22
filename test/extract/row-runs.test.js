// Rows that follow each other are decoded from a log's bytes, which must only ever be a matter of speed.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { findRowRun } from '../../src/extract/console/row-runs.js';
import { DAMAGE } from '../support/damage.js';
import { expected } from '../support/fixtures.js';
import { logOf } from '../support/forms.js';
import { read } from '../support/library.js';
import { linesOf, sessionOf } from '../support/samples.js';
import { seeded, WRAPPERS } from '../support/wrappers.js';

const runIn = (...lines) => findRowRun(Buffer.from(logOf(lines)), 0);

test('a run has the bytes of its rows, and a prefix with each digit that changed', () => {
  const run = runIn(
    'text',
    't=198 00000010: 61 64 63 67',
    't=199 00000014: 0A 00 00 ff',
    't=298 00000018: 01 02 03 04',
  );
  assert.equal([run.start, run.count, run.offset], [5, 3, 16]);
  assert.is(run.bytes.toString('hex'), '616463670a0000ff01020304');
  assert.equal(run.prefixes, ['t=198 ', 't=299 ']);
});

test('a run ends at a row that is out of turn, is damaged, or has other words before it', () => {
  for (const second of [
    'a 00000008: 01 02 03 04',
    'a 0000000?: 01 02 03 04',
    'a 00000004; 01 02 03 04',
    'a 00000004: 01 0? 03 04',
    'a 00000004: 01 02,03 04',
    'b 00000004: 01 02 03 04',
  ])
    assert.is(runIn('a 00000000: 61 64 63 67', second), undefined, second);
});

test('only a digit may take the place of a digit in the prefix, in any column', () => {
  for (let column = 0; column < 7; column++) {
    for (let code = 32; code < 127; code++) {
      const prefix = '1234567'.split('').with(column, String.fromCharCode(code)).join('');
      const run = runIn('1234567 00000000: 61 64 63 67', `${prefix} 00000004: 01 02 03 04`);
      assert.equal(run?.prefixes, /^\d+$/.test(prefix) ? ['1234567 ', `${prefix} `] : undefined, prefix);
    }
  }
});

test('rows whose labels differ only in a digit stay apart, although their offsets follow each other', async () => {
  const [one, two] = ['run1', 'run2'].map((run, board) =>
    linesOf('embedded-gcov', 'arm-gcc12', run).map((line) => `[board-${board}] ${line}`),
  );
  // Each board prints two rows at a time, and the second is two rows ahead.
  const turns = one.flatMap((_, at) => (at % 2 ? [] : [...one.slice(at, at + 2), ...two.slice(at + 2, at + 4)]));
  const third = linesOf('embedded-gcov', 'arm-gcc12', 'run3');
  const { tree, losses } = await read(logOf([...two.slice(0, 2), ...turns, ...third]));
  assert.equal(losses, []);
  assert.equal(tree, expected('arm-gcc12', 'total'));
});

for (const wrapper of ['Tera Term', 'unlisted: a counter']) {
  test(`${wrapper}: runs and single lines give the same events after any damage`, async () => {
    const log = logOf(WRAPPERS[wrapper](sessionOf('embedded-gcov')));
    for (const [kind, damage] of Object.entries(DAMAGE)) {
      for (let seed = 0; seed < Number(process.env.SEEDS ?? 1); seed++) {
        const text = damage(log, seeded(seed + kind.length));
        const [whole, apart] = [await read(text), await read(text.split(/(?<=\n)/))];
        assert.equal([whole.dumps, whole.diagnostics], [apart.dumps, apart.diagnostics], `${kind}, seed ${seed}`);
      }
    }
  });
}

test.run();
