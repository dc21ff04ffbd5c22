// Measures covpipe beside its peers and prints the tables of docs/performance.md, which says what it needs.
// Usage: npm run bench [-- PART...], with the parts logs, text, reports, folders, start, memory, scale and tests.
// ROUNDS=3 gives a quick, rougher result.
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { COMMAND } from '../test/support/command.js';
import { print } from '../test/support/forms.js';
import { bootOf, writeBuild, writeEmbeddedLog, writeFolders, writeForms, writeOrdinaryLog } from './inputs.js';
import { env, peakMemory, sideBySide, timed } from './measure.js';
import { makeReportsInput } from './reports-input.js';
import { writeTests } from './tests-input.js';

const work = mkdtempSync(join(tmpdir(), 'covpipe-bench-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));
const at = (name) => join(work, name);
const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const node = process.execPath;
env.XDG_CACHE_HOME = work;
const megabytes = (name) => `${Math.round(statSync(at(name)).size / 1e6)} MB`;

let outputs = 0;
const toFiles = (...inputs) => [node, COMMAND, '-o', at(`out${outputs++}`), ...inputs];

const toLcov = (build, input) => [node, COMMAND, '--build', build, '--lcov', at('out.info'), input];
const piped = (file, command) => ['sh', '-c', 'cat "$0" | "$@"', file, ...command];

function compare(what, peer, ours, theirs, rounds = 11) {
  const [mine, other] = sideBySide([() => timed(ours()), () => timed(theirs())], Number(process.env.ROUNDS ?? rounds));
  console.log(
    `| ${what} | ${peer} | ${mine.toFixed(3)} s | ${other.toFixed(3)} s | **${(mine / other).toFixed(2)}x** |`,
  );
}

function scale(what, [small, large]) {
  const [one, ten] = sideBySide([() => timed([small()]), () => timed([large()])], 3);
  console.log(`| ${what} | ${one.toFixed(2)} s | ${ten.toFixed(2)} s | ${(ten / one).toFixed(1)}x |`);
}

const PARTS = {
  logs() {
    writeForms(work);
    writeBuild(at('build'));
    const pipedToFiles = (log) => piped(log, toFiles('-'));
    const pipedToLcov = (log) => piped(log, toLcov(at('build'), '-'));
    // xxd seeks back for each image, which a pipe does not allow; the ignored output is /dev/null.
    for (const [what, log, command, peer, hex] of [
      ['embedded-gcov: piped, CR LF, timestamps', 'embedded.log', pipedToFiles, 'xxd -r', 'rows.hex'],
      ['the same with `--build`, to LCOV', 'embedded.log', pipedToLcov, 'xxd -r', 'rows.hex'],
      ['embedded-gcov: a named, clean file', 'clean.log', toFiles, 'xxd -r', 'rows.hex'],
      ['Zephyr: piped, CR LF, timestamps', 'zephyr.log', pipedToFiles, 'xxd -r -p', 'plain.hex'],
      ['YAML: piped, CR LF, timestamps', 'yaml.log', pipedToFiles, 'xxd -r -p', 'plain.hex'],
    ]) {
      const [ours, theirs] = [() => [command(at(log))], () => [[...peer.split(' '), at(hex)]]];
      compare(`${what}, ${megabytes(log)}`, `\`${peer}\``, ours, theirs);
    }
  },
  text() {
    writeOrdinaryLog(at('text.log'), 150e6);
    compare(
      `ordinary text with one small dump, ${megabytes('text.log')}`,
      'split2 alone',
      () => [toFiles(at('text.log'))],
      () => [[node, here('split-only.cjs'), at('text.log')]],
    );
  },
  reports() {
    const { data, bytes } = makeReportsInput(at('reports'));
    const ours = () => [toLcov(at('reports'), at('reports'))];
    compare(`notes and counters to LCOV, ${Math.round(bytes / 1e6)} MB`, '`gcov -b -j -t`', ours, () => [
      ['gcov', '-b', '-j', '-t', ...data],
    ]);
  },
  folders() {
    const folders = writeFolders(work, 20);
    const pairwise = () => {
      const sum = (step) => (step === 0 ? folders[0] : at(`sum${outputs}-${step}`));
      outputs++;
      return folders.slice(1).map((folder, step) => ['gcov-tool', 'merge', '-o', sum(step + 1), sum(step), folder]);
    };
    compare('merging 20 folders of 480 files', '`gcov-tool merge`, pairwise', () => [toFiles(...folders)], pairwise);
  },
  start() {
    const log = `a log of ${Math.round(statSync(at('small.log')).size / 1e3)} kB`;
    for (const [what, cacheFolder] of [
      [`${log}, in the first call after installing`, () => mkdtempSync(at('cache'))],
      [`${log}, in later calls`, () => work],
    ]) {
      const ours = () => {
        env.XDG_CACHE_HOME = cacheFolder();
        return [toFiles(at('small.log'))];
      };
      compare(what, '`node -e 0`', ours, () => [[node, '-e', '0']], 31);
    }
  },
  memory() {
    console.log('\n| Log | Peak memory |\n|---|---|');
    const peaks = [15, 150].map((boots) => {
      writeEmbeddedLog(at('long.log'), boots);
      const peak = [0, 1, 2].map(() => peakMemory(toFiles(at('long.log')))).sort((a, b) => a - b)[1];
      console.log(`| embedded-gcov, ${megabytes('long.log')} | ${peak.toFixed(0)} MiB |`);
      return peak;
    });
    console.log(`| ratio | ${(peaks[1] / peaks[0]).toFixed(2)}x |`);
  },
  scale() {
    console.log('\n| Ten times the | Once | Ten times | Ratio |\n|---|---|---|---|');
    const both = (name, write, command = toFiles) =>
      [1, 10].map((factor) => {
        write(at(`${name}${factor}`), factor);
        return () => command(at(`${name}${factor}`));
      });
    const longLine = (file, factor) =>
      writeFileSync(file, print('zephyr', bootOf(0, { objects: 1, functions: 16_000 * factor })));
    scale(
      'lines (from 15 boots)',
      both('lines', (file, factor) => writeEmbeddedLog(file, 15 * factor)),
    );
    scale(
      'objects (from 4,800)',
      both('objects', (file, factor) => writeEmbeddedLog(file, 1, { objects: 4800 * factor, functions: 4 })),
    );
    scale('length of one line (from 3 MB)', both('line', longLine));
    scale(
      'length of one line, 64 bytes at a time',
      both('line', longLine, (file) => [node, here('trickle.js'), file]),
    );
  },
  tests() {
    console.log('\n| 2,000 tests on 500 objects, with `--per-test` | Output | Time | Peak memory |\n|---|---|---|---|');
    for (const { what, ...shape } of [
      { what: 'each dumps the 25 that it ran, of 17 functions', functions: 17, common: 0, printsAll: false },
      { what: 'each dumps all 500, of 2 functions, and ran 75', functions: 2, common: 50, printsAll: true },
    ]) {
      const { build, log } = writeTests(at('tests'), shape);
      for (const output of ['json', 'lcov']) {
        const start = performance.now();
        const peak = peakMemory([node, COMMAND, '--build', build, '--per-test', `--${output}`, at('tests.out'), log]);
        const seconds = (performance.now() - start) / 1000;
        console.log(
          `| ${what}, ${megabytes('tests/uart.log')} | \`--${output}\` | ${seconds.toFixed(1)} s | ${peak.toFixed(0)} MiB |`,
        );
      }
    }
  },
};

// A short call fills the code cache, as the first one after installing does.
writeEmbeddedLog(at('small.log'), 1, { objects: 5, functions: 2 });
timed([toFiles(at('small.log'))]);

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}\n`);
console.log('| Work | Beside | covpipe | Peer | Ratio |\n|---|---|---|---|---|');
for (const [name, measure] of Object.entries(PARTS))
  if (process.argv.length === 2 || process.argv.includes(name)) measure();
