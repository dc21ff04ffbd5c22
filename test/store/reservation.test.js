// A long log for a new folder takes the lock early, and then keeps only its sums.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { tap } from 'rxjs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CovpipeError, runPipeline } from '../../src/index.js';
import { covpipe, startCovpipe } from '../support/command.js';
import { times, treeOf } from '../support/fixtures.js';
import { addTo, libgcov, runLog, saved } from '../support/folder.js';
import { scratch } from '../support/scratch.js';

const run = readFileSync(runLog(1), 'latin1');
const BOOTS = Math.ceil(1.2e6 / run.length);
const LONG = saved(run.repeat(BOOTS));
const newFolder = () => join(scratch(), 'out');
const tickets = (out) => readdirSync(join(out, '.covpipe')).filter((name) => name.startsWith('lock.'));

/** Adds the long log, and calls `meddle` while it is being read. */
function addLong(out, meddle) {
  let dumps = 0;
  const stage = tap(({ type }) => type === 'dump' && ++dumps === 20 && meddle());
  const pipeline = { inputs: [LONG], stages: [{ type: 'map', strip: 3 }], outputs: [{ type: 'gcda', path: out }] };
  return runPipeline(pipeline, { stage });
}

test('it holds the lock while it reads, lets go of it, and is counted once like any log', async () => {
  const out = newFolder();
  let held;
  await addLong(out, () => (held = tickets(out).length));
  assert.equal([held, tickets(out), treeOf(out)], [1, [], times(libgcov('run1'), BOOTS)]);
  await addLong(out, () => (held = tickets(out).length));
  assert.equal([held, treeOf(out)], [0, times(libgcov('run1'), BOOTS)]);
  await addTo(out, [saved(run.repeat(BOOTS + 2))]);
  assert.equal(treeOf(out), times(libgcov('run1'), BOOTS + 2));
});

test('--recount and --fresh give their totals without the lock', async () => {
  const out = newFolder();
  await addTo(out, [LONG]);
  await addTo(out, [LONG], { recount: true });
  assert.equal(treeOf(out), times(libgcov('run1'), 2 * BOOTS));
  await addTo(out, [LONG], { fresh: true });
  assert.equal(treeOf(out), times(libgcov('run1'), BOOTS));
});

test('copies of a growing log, all at once, count as the longest', async () => {
  const out = newFolder();
  const calls = [0, 2, 1, 2].map((more) => startCovpipe(['-o', out, '--strip', '3', saved(run.repeat(BOOTS + more))]));
  for (const { done } of calls) assert.is((await done).status, 0);
  assert.equal(treeOf(out), times(libgcov('run1'), BOOTS + 2));
});

test('a folder that is deleted meanwhile is made again', async () => {
  const out = newFolder();
  await addLong(out, () => rmSync(out, { recursive: true }));
  assert.equal(treeOf(out), times(libgcov('run1'), BOOTS));
});

test('if another call takes the lock over and counts a part, it fails, and the same call again is exact', async () => {
  const out = newFolder();
  const overtake = () => {
    rmSync(join(out, '.covpipe', tickets(out)[0]));
    covpipe(['-o', out, '--strip', '3', saved(run.repeat(2))]);
  };
  const error = await addLong(out, overtake).catch((thrown) => thrown);
  assert.instance(error, CovpipeError);
  assert.match(error.message, 'Run the same command again');
  assert.equal([tickets(out), treeOf(out)], [[], times(libgcov('run1'), 2)]);
  await addTo(out, [LONG]);
  assert.equal(treeOf(out), times(libgcov('run1'), BOOTS));
});

test('a call that fails lets go of the lock', async () => {
  const out = newFolder();
  const error = await addLong(out, () => JSON.parse('{')).catch((thrown) => thrown);
  assert.equal([error.name, tickets(out)], ['SyntaxError', []]);
});

test('a long log without data makes no folder', async () => {
  const out = newFolder();
  const { exitCode } = await addTo(out, [saved('sensor: 21 C\n'.repeat(100_000))]);
  assert.equal([exitCode, existsSync(out)], [3, false]);
});

test.run();
