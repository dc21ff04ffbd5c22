import { decodeText } from '../gcov/text.js';

/** A source's lines, numbered as a compiler does. */
export function sourceLines(bytes: Buffer): string[] {
  const text = decodeText(bytes).replace(/^\ufeff/, '');
  const lines = text.split(text.includes('\r') ? /\r\n|\n|\r/ : '\n');
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

const RAW_STRING = /R"([^\s(]{0,16})\([^]*?\)\1"/;
const QUOTED = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/;
const COMMENT = /\/\/.*|\/\*[^]*?(?:\*\/|$)/;
// Strings are matched only so that a `//` in one starts no comment.
const STRING_OR_COMMENT = new RegExp(`${RAW_STRING.source}|${QUOTED.source}|${COMMENT.source}`, 'g');

/** The lines of a C or C++ source without their comments and the space around them. */
export function codeLines(text: readonly string[]): string[] {
  return text
    .join('\n')
    .replace(STRING_OR_COMMENT, (found) => (found.startsWith('/') ? found.replace(/[^\n]+/g, ' ') : found))
    .split('\n')
    .map((line) => line.trim());
}
