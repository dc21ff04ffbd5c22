const isDigit = (code: number): boolean => code >= 48 && code <= 57;

/**
 * Holds the prefixes of lines against a first one, from which only their digits may differ. It takes four bytes at a
 * time and no branch, as a timestamp changes at every line.
 */
export class VariedPrefix {
  /** For each word of the first prefix: its bytes, the bits that must stay, the low bits of its digits, and what has changed. */
  private readonly words: Int32Array;
  private length = 0;

  constructor(maxLength: number) {
    this.words = new Int32Array(maxLength + 4);
  }

  start(block: Buffer, line: number, length: number): void {
    const { words } = this;
    this.length = length;
    words.fill(0, 0, length + 4);
    for (let column = 0; column < length; column++) {
      const [code, at, shift] = [block[line + column]!, column & ~3, 8 * (column & 3)];
      const digitBits = isDigit(code) ? 0x0f : 0;
      words[at]! |= code << shift;
      words[at + 1]! |= (0xff ^ digitBits) << shift;
      words[at + 2]! |= digitBits << shift;
    }
  }

  fits(view: DataView, line: number): boolean {
    const { words, length } = this;
    let faults = 0;
    for (let at = 0; at < length; at += 4) {
      const word = view.getInt32(line + at, true);
      const change = word ^ words[at]!;
      // Adding 6 carries only where the low bits are above 9.
      faults |= (change & words[at + 1]!) | (((word & words[at + 2]!) + 0x06060606) & 0x10101010);
      words[at + 3]! |= change;
    }
    return faults === 0;
  }

  /** The prefix of the line at `first`, with another digit in each place where one of the lines up to `last` has one. */
  mixed(block: Buffer, first: number, last: number, lineLength: number): string {
    const prefix = Buffer.from(block.subarray(first, first + this.length));
    for (let column = 0; column < prefix.length; column++) {
      const hasChanged = ((this.words[column | 3]! >>> (8 * (column & 3))) & 0xff) !== 0;
      let line = hasChanged ? last : first;
      while (line > first && block[line + column] === prefix[column]) line -= lineLength;
      prefix[column] = block[line + column]!;
    }
    return prefix.toString();
  }
}
