// Which tests an edit of a helper selects.
import { expect, test } from 'vitest';
import { findEdits } from '../../../lib/changes/edits.js';
import { partsEditedIn } from '../../../lib/changes/helpers/outline.js';
import { suiteReach } from '../../../lib/changes/helpers/suite-reach.js';
import { selectChanged } from '../../../lib/changes/select.js';
import { parseSource } from '../../../lib/changes/syntax.js';

const HELPERS = `
import { test as base } from '@playwright/test';
export function open() { return 'open'; }
export const pay = () => [open(), 'pay'];
function inner() { return 'inner'; }
export { inner as renamed };
export default function () { return 'default'; }
export const PRICE = 'price';
export class Cart {
  constructor() { this.a = 'constructor'; }
  add() { return 'add'; }
  clear() { return 'clear'; }
}
export const test = base.extend({
  user: async ({}, use) => use('user'),
  admin: async ({ user }, use) => use('admin'),
  guard: [async ({}, use) => use('guard'), { auto: true }],
});
console.log('on import');`;
const SPEC = [
  `import first, { test, pay, renamed, Cart, PRICE } from '@helpers'; import * as all from './barrel';`,
  `test('opens', () => all.open());`,
  `test('pays', () => pay());`,
  `test('renames', () => renamed());`,
  `test('defaults', () => [first].map((each) => each));`,
  `test('prices', () => PRICE);`,
  `test('adds', () => new Cart().add());`,
  `test('clears', () => new Cart().clear());`,
  `test('logs in', ({ user }) => {});`,
  `test('rules', ({ admin }) => {});`,
];
const ALL = SPEC.slice(1).map((line) => /'(.*?)'/.exec(line)[1]);

test.each([
  ['open', ['opens', 'pays']],
  ['pay', ['pays']],
  ['inner', ['renames']],
  ['default', ['defaults']],
  ['price', ['prices']],
  ['add', ['adds']],
  ['constructor', ['adds', 'clears']],
  ['user', ['logs in', 'rules']],
  ['admin', ['rules']],
  ['guard', ALL],
  ['on import', ALL],
])('an edit of %s', (word, titles) => {
  const [file, edited] = ['/helpers.ts', HELPERS.replace(`'${word}'`, `'edited'`)];
  const texts = { [file]: edited, '/barrel.ts': `export * from '@helpers';`, '/a.spec.ts': SPEC.join('\n') };
  const tests = ALL.map((title, at) => ({ title, places: [{ file: '/a.spec.ts', point: [at + 2, 5] }] }));
  const resolve = (specifier) => ({ '@helpers': file, './barrel': '/barrel.ts' })[specifier] ?? specifier;
  const usesFor = suiteReach(
    Object.keys(texts),
    tests.flatMap(({ places }) => places),
    { read: (name) => texts[name], resolve },
  );
  const parts = partsEditedIn(parseSource(HELPERS, file), parseSource(edited, file));
  const changes = new Map([[file, { file, isNew: false, edits: findEdits(HELPERS, edited, file), parts }]]);
  const spec = { file: '/a.spec.ts', tests, imports: [file, '/barrel.ts'] };
  const selected = selectChanged(spec, changes, String, usesFor(Object.keys(texts)));
  expect([...selected.keys()].map(({ title }) => title).sort()).toEqual(titles.toSorted());
});
