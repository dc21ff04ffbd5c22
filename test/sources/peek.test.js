import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { peek } from '../../src/sources/peek.js';

test('what came before a failure is read before the failure shows', async () => {
  async function* failing() {
    yield* [1, 2];
    throw new Error('unplugged');
  }
  const { first, all } = await peek(failing(), () => false);
  assert.equal(first, [1, 2]);
  assert.equal([(await all.next()).value, (await all.next()).value], [1, 2]);
  assert.is(await all.next().catch(({ message }) => message), 'unplugged');
});

test('leaving early closes the input, even among the items that were peeked at', async () => {
  let isOpen = true;
  async function* input() {
    try {
      yield* [1, 2, 3];
    } finally {
      isOpen = false;
    }
  }
  for await (const _item of (await peek(input(), ({ length }) => length === 2)).all) break;
  assert.not.ok(isOpen);
});

test.run();
