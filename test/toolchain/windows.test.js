// Runs the command with the real node.exe, under Wine. Wine ignores case and refuses names as Windows does.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { folderWith } from '../coverage/made-up.js';
import { COMMAND, covpipe } from '../support/command.js';
import { filesIn, fixture, objectsOf, recordsOf, treeOf } from '../support/fixtures.js';
import { libgcov, runLog } from '../support/folder.js';
import { print } from '../support/forms.js';
import { windowsNode } from '../support/other-nodes.js';
import { scratch } from '../support/scratch.js';

const home = scratch();
const env = { ...process.env, WINEPREFIX: join(home, 'wine'), WINEDEBUG: '-all' };
const onDriveZ = (path) => `Z:${path.replaceAll('/', '\\')}`;
let nodeExe;

test.before(() => {
  nodeExe = windowsNode('20');
  const setVersion = ['reg', 'add', 'HKCU\\Software\\Wine', '/v', 'Version', '/d', 'win10', '/f'];
  execFileSync('wine', setVersion, { env, stdio: 'ignore' });
});

test.after(() => spawnSync('wineserver', ['--wait'], { env }));

/** node.exe cannot use the descriptors of Linux, so Wine's own shell opens its standard streams. */
function onWindows(cwd, ...args) {
  const file = join(scratch(), 'words');
  const command = [onDriveZ(nodeExe), onDriveZ(COMMAND), ...args];
  const streams = ['<NUL', `>${onDriveZ(file)}`, '2>&1'];
  const options = { cwd, env, stdio: 'ignore', timeout: 60_000 };
  // The shell makes the file before it starts node.exe. Without the file, Wine itself has failed, as it rarely does.
  for (let tries = 0; tries < 3; tries++) {
    const { status } = spawnSync('wine', ['cmd', '/c', ...command, ...streams], options);
    if (existsSync(file)) return { status, said: readFileSync(file, 'utf8') };
  }
  throw new Error('Wine did not start its shell');
}

function succeeds(cwd, ...args) {
  const { status, said } = onWindows(cwd, ...args);
  assert.is(status, 0, said);
  return said;
}

/** A log of a real run, with its objects under other paths. */
const renamedLog = (run, paths) =>
  print(
    'zephyr',
    objectsOf('x86-gcc11', run).map(({ bytes }, index) => ({ bytes, path: paths[index] })),
  );
const counterSets = (files) => new Set(files.map(([, bytes]) => recordsOf(bytes).counters));
const totalLine = (said) => /^coverage: .*/m.exec(said)[0];

test('three runs add up to what libgcov wrote, and none counts twice', () => {
  const cwd = scratch();
  for (const run of [1, 2, 3, 1]) succeeds(cwd, '-o', 'out\\fw', '--strip', '3', onDriveZ(runLog(run)));
  assert.match(succeeds(cwd, '-o', 'out\\fw', 'OUT\\FW'), 'input-in-output');
  assert.equal(treeOf(join(cwd, 'out/fw')), libgcov('total'));
});

test('a missing drive is an error', () => {
  for (const out of ['Q:\\cov', '\\\\?\\Q:\\cov']) {
    const { status, said } = onWindows(scratch(), '-o', out, onDriveZ(runLog(1)));
    assert.is(status, 2);
    assert.match(said, 'there is no drive or share');
  }
});

test('every object gets a file of its own, the same in each call and in any order', () => {
  const names = ['src/ring', 'src/Ring', 'SRC/ring', 'SRC/app', '****/a', 'aux/nul.c', 'dot./b?'];
  const paths = names.map((name) => `/fw/${name}.gcda`);
  const reversed = (log) => log.replace(/(?:^\*.*\n)+/m, (rows) => rows.match(/.*\n/g).reverse().join(''));
  const cwd = folderWith({
    '1.log': renamedLog('run1', paths),
    '2.log': reversed(renamedLog('run2', paths)),
    '3.log': renamedLog('run3', paths),
  });
  const first = succeeds(cwd, '1.log', '-o', 'out', '--fresh', '--json', 'out.json');
  assert.is(first.match(/warning \[renamed\]/g).length, 5, first);
  const { objects } = JSON.parse(readFileSync(join(cwd, 'out.json'), 'utf8'));
  assert.equal(objects.map(({ path }) => path).sort(), paths.toSorted());
  for (const log of ['2.log', '1.log', '3.log']) succeeds(cwd, log, '-o', 'out');
  const expected = [...counterSets(filesIn(fixture('x86-gcc11', 'total')))];
  const byContent = (sets) => [...sets].sort((a, b) => (Object.keys(a)[0] < Object.keys(b)[0] ? -1 : 1));
  assert.equal(byContent(counterSets(filesIn(join(cwd, 'out')))), byContent(expected));
});

test('a report is that of Linux, with the root on a drive or a share and globs as people type them', () => {
  const cwd = scratch();
  cpSync(fixture('x86-gcc11', 'notes'), join(cwd, 'build'), { recursive: true });
  cpSync(fixture('..', 'sources', 'thermostat'), cwd, { recursive: true });
  const log = runLog(1);
  const linux = covpipe([log, '--build', 'build', '--root', '.', '--exclude', 'src/ring.c', '--lcov', '-'], { cwd });
  assert.match(linux.stdout, /^SF:src\/app\.c$/m);
  // Wine finds a share in this folder of links, and asks no network.
  mkdirSync(join(env.WINEPREFIX, 'dosdevices/unc/server'), { recursive: true });
  symlinkSync(cwd, join(env.WINEPREFIX, 'dosdevices/unc/server/share'));
  for (const [root, exclude] of [
    ['.', 'src\\ring.c'],
    [onDriveZ(cwd).toUpperCase(), '.\\src\\r*.c'],
    ['.', `z${onDriveZ(cwd).slice(1)}\\src\\ring.c`],
    ['\\\\server\\share', 'src\\RING.C'],
  ]) {
    const choices = ['--build', `${root}\\build`, '--root', root, '--exclude', exclude];
    const said = succeeds(cwd, onDriveZ(log), ...choices, '--lcov', 'out.info');
    assert.is(totalLine(said), totalLine(linux.stderr));
    assert.is(readFileSync(join(cwd, 'out.info'), 'utf8'), linux.stdout);
  }
});

test.run();
