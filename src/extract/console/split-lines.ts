import split2 from 'split2';

/** Gives a function from a block of whole lines to those lines. */
export function lineSplitter(): (block: Buffer) => string[] {
  const lines: string[] = [];
  const splitter = split2('\n').on('data', (line: string) => lines.push(line));
  return (block) => {
    if (block.length > 0) splitter.write(block);
    // Node hands most lines over at once. Reading makes it hand over any that it has kept.
    while (splitter.readableLength > 0) splitter.read();
    return lines.splice(0);
  };
}
