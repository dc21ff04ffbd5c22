#!/usr/bin/env node
// Starts the bundled command from V8's code cache, since compiling it takes longer than reading a small log.
// V8 refuses a cache that another version made, and compiles as usual.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const filename = join(__dirname, 'bundle.js');
let cachedData;
try {
  cachedData = readFileSync(`${filename}.cache`);
} catch {
  // The build has not made it yet.
}
const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
module.exports = script;

// Most runs never call these, and each takes milliseconds to load.
const RARE = /^node:(?:child_process|crypto|net|perf_hooks|tty|timers\/promises|util|zlib)$/;
script.runInThisContext()((name) =>
  RARE.test(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : require(name),
);
