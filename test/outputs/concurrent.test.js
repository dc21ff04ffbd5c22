// Calls that write to one folder at the same time count each log once.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { runPipeline } from '../../src/index.js';
import { covpipe, startCovpipe } from '../support/command.js';
import { slowTest } from '../support/effort.js';
import { times, treeOf } from '../support/fixtures.js';
import { addTo, libgcov, runLog, saved } from '../support/folder.js';
import { print } from '../support/forms.js';
import { tiny } from '../support/images.js';
import { scratch } from '../support/scratch.js';

const run = readFileSync(runLog(1), 'latin1');
const BOOTS = 6;
const newFolder = () => join(scratch(), 'out');
const runs = (count) => times(libgcov('run1'), count);
const add = (out, log) => covpipe(['-o', out, '--strip', '3', saved(log)]);

/** Adds a log, and calls `meddle` when it has been read: at the notice that a last input without data gives. */
async function addThen(out, log, meddle) {
  const codes = [];
  const onDiagnostic = ({ code }) => codes.push(code) && code === 'no-data' && meddle();
  const inputs = [log, saved('no dump here\n')];
  const pipeline = { inputs, stages: [{ type: 'map', strip: 3 }], outputs: [{ type: 'gcda', path: out }] };
  return { ...(await runPipeline(pipeline, { onDiagnostic })), codes };
}

test('the dumps of a long log wait in a temporary file, and only its new part is added', async () => {
  const boot = print('yaml', [tiny('/a.gcda', Array(10_000).fill(1))]);
  const out = newFolder();
  for (const boots of [40, 60]) await addTo(out, [saved(boot.repeat(boots))]);
  assert.equal(Object.values(treeOf(out)['a.gcda']), [Array(10_000).fill(60n)]);
  const env = { ...process.env, TMPDIR: join(scratch(), 'missing') };
  assert.match(covpipe(['-o', out, saved(boot.repeat(40))], { env }).stderr, 'TMPDIR names another folder');
});

for (const [name, other, total] of [
  ['a part of the same log', run.repeat(2), BOOTS],
  ['a part that is cut inside a dump', run.repeat(2) + run.slice(0, -400), BOOTS],
  ['the same log', run.repeat(BOOTS), BOOTS],
  ['another log', `board 2\n${run}`, BOOTS + 1],
]) {
  test(`another call writes ${name} first: the totals are exact, and nothing is said twice`, async () => {
    const out = newFolder();
    const { codes, losses } = await addThen(out, saved(run.repeat(BOOTS)), () => add(out, other));
    assert.equal([treeOf(out), losses], [runs(total), 0]);
    assert.equal(codes, ['run-repeated', 'no-data', ...(total === BOOTS ? ['already-counted'] : [])]);
  });
}

slowTest('copies of a growing log, all at once, count as the longest', async () => {
  const out = newFolder();
  const calls = [0, 2, 1, 2].map((more) => startCovpipe(['-o', out, '--strip', '3', saved(run.repeat(BOOTS + more))]));
  for (const { done } of calls) assert.is((await done).status, 0);
  assert.equal(treeOf(out), runs(BOOTS + 2));
});

test.run();
