import { lazy, openBag, perWorker, uniqueEmail, uniqueId } from 'playwright-kiln/test';
import { expect, test } from 'vitest';
import { packRunBag } from '../../../lib/testing/bags/run-bag.js';

test('a bag is the plain object its builder made, and `await using` cleans up in reverse', async () => {
  const log = [];
  const contents = { order: null };
  {
    await using ctx = await openBag(
      ({ name }, defer) => {
        defer(() => log.push(name));
        return contents;
      },
      { name: 'builder' },
    );
    ctx.defer(async () => log.push('flow'));
    expect(ctx).toBe(contents);
    expect({ ...ctx }).toStrictEqual({ order: null });
    expect(log).toEqual([]);
  }
  expect(log).toEqual(['flow', 'builder']);
});

test('a half-finished build is cleaned up, and no error hides another', async () => {
  const log = [];
  const building = openBag((_, defer) => {
    defer(() => log.push('first'));
    defer(() => Promise.reject(new Error('clean-up')));
    throw new Error('build');
  }, {});
  await expect(building).rejects.toThrow('2 errors:\n- build\n- clean-up');
  expect(log).toEqual(['first']);
});

test('lazy makes its value once, and only when asked', () => {
  let made = 0;
  const value = lazy(() => void made++);
  expect(made).toBe(0);
  expect([value(), value(), made]).toEqual([undefined, undefined, 1]);
});

test('a per-worker resource is shared, and tried again after a failure', async () => {
  const log = [];
  let tries = 0;
  const resource = perWorker((defer) => {
    const current = ++tries;
    defer(() => log.push(current));
    if (current === 1) throw new Error('not yet');
    return current;
  });
  await expect(resource()).rejects.toThrow('not yet');
  expect(await Promise.all([resource(), resource()])).toEqual([2, 2]);
  await resource[Symbol.asyncDispose]();
  expect(log).toEqual([1, 2]);
});

test('unique values', () => {
  expect(new Set(Array.from({ length: 10_000 }, () => uniqueId())).size).toBe(10_000);
  expect(uniqueEmail()).toMatch(/^user-[a-z\d]{16}@example\.com$/);
});

test.each([
  [{ db: { pool: [1, () => {}] } }, 'context.db.pool[1] is a function'],
  [{ base: new URL('http://localhost') }, 'context.base is an instance of URL'],
  [{ later: new Map([['a', Promise.resolve()]]) }, 'context.later[0][1] is an instance of Promise'],
  [undefined, 'must give an object'],
])('run bag %# is refused by name', (bag, message) => {
  expect(() => packRunBag(bag)).toThrow(message);
});
