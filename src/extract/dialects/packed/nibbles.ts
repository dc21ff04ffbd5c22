import { decodeText } from '../../../gcov/text.js';

/** No field has more than 65 bits. */
const LONGEST_NUMBER = 22;

/** Reads the fields of a payload. Behind its end all are zero, so a caller asks `overrun` only once for each record. */
export class Nibbles {
  constructor(
    readonly bytes: Buffer,
    /** In nibbles. */
    public at: number,
  ) {}

  get overrun(): boolean {
    return this.at > 2 * this.bytes.length;
  }

  nibble(): number {
    const byte = this.bytes[this.at >> 1] ?? 0;
    return this.at++ % 2 === 0 ? byte >> 4 : byte & 15;
  }

  /** Eight nibbles, the highest first. */
  word(): number {
    let word = 0;
    for (let count = 0; count < 8; count++) word = word * 16 + this.nibble();
    return word;
  }

  words(count: number): number[] {
    const words = [];
    while (words.length < count && !this.overrun) words.push(this.word());
    return words;
  }

  /** Three bits in each nibble, the lowest first. The fourth bit says that more follow. */
  longNumber(): bigint {
    let value = 0n;
    for (let count = 0; count < LONGEST_NUMBER; count++) {
      const nibble = this.nibble();
      value |= BigInt(nibble & 7) << BigInt(3 * count);
      if (nibble < 8) break;
    }
    return value;
  }

  number(): number {
    return Number(this.longNumber());
  }

  /** Bytes up to a zero. They are read as a log's text is: UTF-8 or else Latin-1, with no control character but tab. */
  text(): string {
    const codes = [];
    for (let code = this.byte(); code !== 0; code = this.byte()) if (code >= 32 || code === 9) codes.push(code);
    return decodeText(Buffer.from(codes));
  }

  private byte(): number {
    return this.nibble() * 16 + this.nibble();
  }
}
