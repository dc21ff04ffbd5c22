import { setFlagsFromString } from 'node:v8';

/** Below this, nothing runs long enough to be compiled, and loading node:v8 would only cost time. */
const LONG_INPUT = 1 << 20;

let pending = process.versions.v8.startsWith('11.');

/**
 * Node 20 compiles a function again inside each of its callers, on threads that crowd out the main one on a small
 * machine. Inlining only small functions takes a third less compiling, and the code is as fast.
 */
export function shortenWarmUp(bytesRead: number): void {
  if (!pending || bytesRead < LONG_INPUT) return;
  pending = false;
  setFlagsFromString('--max-inlined-bytecode-size=60');
}
