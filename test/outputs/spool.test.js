import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ImageWords } from '../../src/gcov/image-words.js';
import { largestArc } from '../../src/gcov/inspect.js';
import { readGcda } from '../../src/gcov/read-gcda.js';
import { Spool } from '../../src/outputs/spool.js';
import { counted, gcda, OBJECT_SUMMARY } from '../support/images.js';

test('texts come back as they went in, across pages and longer than one', () => {
  const texts = ['', 'a', 'größe ✓ 𝄞', 'x'.repeat(3e6), ...Array.from({ length: 9000 }, (_, n) => 'é'.repeat(n % 300))];
  const [short, long] = [new Spool(), new Spool()];
  for (const text of texts) {
    short.putText(text);
    long.add(text);
  }
  const reader = short.reader();
  assert.ok(texts.every((text) => reader.takeText() === text));
  assert.not.ok(reader.hasMore);
  assert.ok([...long].join('|') === texts.join('|'));
  for (const spool of [short, long]) spool.clear();
});

test('images come back as they went in, also where an object changes its functions', () => {
  const summary = [OBJECT_SUMMARY, [1, 0xfffffff0]];
  const images = [
    gcda('B22*', counted(1, { 0: [1n, 2n] }), { stamp: 0xfedcba98 }),
    gcda('B22*', [summary, ...counted(2, { 0: [2n ** 31n] })], { bigEndian: true }),
    gcda('B22*', counted(1, { 0: [3n, 2n ** 40n + 5n] })),
    gcda('B42*', [summary, ...counted(2, { 0: [7n], 8: [-1n, 0n] })]),
    gcda('B22*', counted(1, { 0: [4n, 0n] })),
  ].map((bytes) => readGcda(bytes).image);
  const [spool, writer, reading] = [new Spool(), new ImageWords(), new ImageWords()];
  images.forEach((image, index) => writer.write(image, index % 2, spool));
  const from = spool.reader();
  const back = images.map((_, index) => reading.read(index % 2, from));
  assert.equal(back.map(largestArc), [2, 2 ** 31, 2 ** 40 + 5, 7, 4]);
  assert.equal(structuredClone(back), structuredClone(images));
});

test.run();
