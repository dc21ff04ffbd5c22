import { HEX } from '../repair/encodings.js';
import { framedDialect } from './framed.js';

/** Apache NuttX: each object between two lines that give its size and its byte sum. */
export const nuttx = framedDialect({
  name: 'nuttx',
  hints: ['.gcda', 'gcov', 'Gcov', 'NuttShell'],
  sign: /gcov (?:start|end|alloc)|Gcov dump|: 0x/,
  boot: /NuttShell \(NSH\)/,
  // Typed at the prompt. Behind `-d`, the option would act only after the dump that follows.
  reset: /(?<=> )gcov +-r(?= +-d|\s*$)/,
  encoding: HEX,
  nativeCounters: true,
  begin: /gcov start filename:(?<path>.{1,4096}?) size: (?<size>\d+) ?Byte/,
  end: /gcov end filename:(?<path>.{1,4096}?) checksum: (?<sum16>\w+)/,
  unfinished: /^gcov start filename:(?!.*Byte)|^gcov end filename:(?!.*checksum: \w+\s*$)/,
  stump: /^gcov start filename/,
  tail: /(?:gcda checksum|^(?:c?d?a? )?c?h?e?c?k?s?u?m?): 0x[0-9a-f]{1,4}\s*$/,
  failure: /Gcov dump failed|gcov alloc failed!/,
});
