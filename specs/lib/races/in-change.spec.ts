import { expect, test } from 'vitest';
import { isInChange } from '../../../lib/races/in-change.js';

test('a race is in a change by its late line or its failing one', () => {
  const changed = ['support/cart.ts', '../app/src/menu.ts'];
  const spec = { file: 'a.spec.ts' };
  expect(isInChange({ kind: 'afterAction', name: 'support/cart.ts:4 #2' }, spec, changed)).toBe(true);
  expect(isInChange({ kind: 'timer', name: '/src/menu.ts:4:1' }, spec, changed)).toBe(true);
  expect(isInChange({ kind: 'request', name: 'GET /cart' }, { file: 'support/cart.ts' }, changed)).toBe(true);
  expect(isInChange({ kind: 'afterAction', name: 'cart.ts:4' }, spec, changed)).toBe(false);
  expect(isInChange({ kind: 'request', name: 'GET /' }, spec, changed)).toBe(false);
});
