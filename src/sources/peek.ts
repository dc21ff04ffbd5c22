/** The first items of an input, and the input from its start. */
interface Peeked<Item> {
  readonly first: readonly Item[];
  readonly all: AsyncIterableIterator<Item>;
}

/** Reads on until `isEnough`. A failure comes in `all`, so that what came before it is still read. */
export async function peek<Item>(
  input: AsyncIterable<Item>,
  isEnough: (first: readonly Item[]) => boolean,
): Promise<Peeked<Item>> {
  const rest = input[Symbol.asyncIterator]();
  const first: Item[] = [];
  const results: Promise<IteratorResult<Item>>[] = [];
  do {
    results.push(rest.next());
    const result = await results.at(-1)!.catch(() => undefined);
    if (!result || result.done) break;
    first.push(result.value);
  } while (!isEnough(first));
  // A generator would be one more step for each chunk of a long log.
  const all: AsyncIterableIterator<Item> = {
    next: () => results.shift() ?? rest.next(),
    return: async () => (await rest.return?.()) ?? { done: true, value: undefined },
    [Symbol.asyncIterator]: () => all,
  };
  return { first, all };
}

/** The bytes among the first items of an input, up to a limit. */
export function headOf(items: readonly unknown[], limit: number): Buffer {
  const chunks = items.filter((item) => Buffer.isBuffer(item));
  return Buffer.concat(chunks.map((chunk) => chunk.subarray(0, limit))).subarray(0, limit);
}
