// Fresh memory for each chunk of a long file costs more than reading it, so chunks are used again. One that is never
// given back is simply collected.

const SIZE = 1 << 19;
const MAX_SPARE = 4;

const lent = new WeakSet<ArrayBufferLike>();
const spare: ArrayBufferLike[] = [];

/** Whoever keeps a part of it and also passes it on must copy that part. */
export function borrowChunk(): Buffer {
  const memory = spare.pop() ?? Buffer.allocUnsafeSlow(SIZE).buffer;
  lent.add(memory);
  return Buffer.from(memory);
}

/** For the last reader of a chunk or of a part of it. Other buffers are left alone. */
export function giveBack({ buffer }: Buffer): void {
  if (lent.delete(buffer) && spare.length < MAX_SPARE) spare.push(buffer);
}
