import { isUtf8 } from 'node:buffer';

/** Compilers and boards state no encoding. What is not UTF-8 is taken for Latin-1. */
export function decodeText(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** The same word by word, where one text may mix the two. */
export function decodeMixedText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (high) => decodeText(Buffer.from(high, 'latin1')));
}
