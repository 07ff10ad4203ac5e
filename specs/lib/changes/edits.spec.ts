import { expect, test } from 'vitest';
import { findEdits } from '../../../lib/changes/edits.js';

const LISTENER = `page.on('dialog', () => {});`;

test.each([
  ['a hook', `test.beforeEach(() => { ${LISTENER} go(); });`],
  ['a hook in a describe', `test.describe('a', () => { test.beforeEach(() => { ${LISTENER} go(); }); });`],
  ['a helper', `export function prepare(page) { ${LISTENER} go(); }`],
  ['a test', `test('a', () => { ${LISTENER} go(); });`],
  ['the file', `${LISTENER} go();`],
])('a call that has the shape of a test is an edit when it is deleted or moved in %s', (_, before) => {
  expect(findEdits(before, before.replace(LISTENER, ''), 'a.ts')).toHaveLength(1);
  expect(findEdits(before, before.replace(`${LISTENER} go();`, `go(); ${LISTENER}`), 'a.ts')).toHaveLength(1);
});

test.each([`test.describe('a', () => { TESTS });`, 'for (const n of all) { TESTS }', 'all.forEach((n) => { TESTS });'])(
  'a test that is deleted from %s is no edit',
  (frame) => {
    const kept = `test('b', () => {});`;
    expect(
      findEdits(frame.replace('TESTS', `test.skip('a', () => {}); ${kept}`), frame.replace('TESTS', kept), 'a.ts'),
    ).toEqual([]);
  },
);

test.each([
  `test.describe.serial('a', () => { TESTS });`,
  `test.describe.configure({ mode: 'serial' }); test.describe('a', () => { TESTS });`,
])('a test that is deleted or moved in %s is an edit', (frame) => {
  const [create, read] = [`test('create', () => {});`, `test('read', () => {});`];
  for (const after of [read, read + create])
    expect(findEdits(frame.replace('TESTS', create + read), frame.replace('TESTS', after), 'a.ts')).toHaveLength(1);
});
