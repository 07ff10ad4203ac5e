import { expect, test } from 'vitest';
import { byTitle, config, makeProject } from '../../support/project.js';

const project = makeProject({
  'playwright.config.ts': config(
    `projects: [{ name: 'setup', testMatch: '*.setup.ts' }, { name: 'web', dependencies: ['setup'] }]`,
  ),
  'up.setup.ts': `test('up', () => {});`,
  'cart.spec.ts': `
    test('cart', { tag: '@smoke' }, () => {});
    test.describe.serial('order', () => {
      let placed = false;
      test('place', () => { placed = true; });
      test('pay', () => expect(placed).toBe(true));
      test('wipe @destructive', () => {});
    });`,
  'mini-cart.spec.ts': `test('mini', () => {});`,
  'odd [id].spec.ts': `import { declare } from './helper'; declare('by helper');`,
  'helper.ts': `import { test } from '@playwright/test'; export const declare = (title) => test(title, () => {});`,
});
const titles = async (options) =>
  (await project.list(options)).tests.filter((test) => !test.dependency).map((test) => test.title);

test.concurrent.each([
  ['a file name means that file alone', { files: ['mini-cart.spec.ts', '.\\odd [id].spec.ts'] }, ['mini', 'by helper']],
  ['a file name is no pattern', { files: ['cart.spec.ts:2'] }, ['cart']],
  ['anything else is a pattern', { files: ['cart'], grepInvert: /order/ }, ['cart', 'mini']],
  ['grep sees project, file, titles and tags together', { grep: 'web cart.spec.ts cart @smoke' }, ['cart']],
  [
    'one member of a serial group takes the group',
    { files: ['cart.spec.ts:6'] },
    ['place', 'pay', 'wipe @destructive'],
  ],
  ['but not a member that was excluded', { grep: 'pay', grepInvert: '@destructive' }, ['place', 'pay']],
])('%s', async (_, options, expected) => {
  expect(await titles(options)).toEqual(expected);
});

test('grep filters setup tests in a config, and not as an option', async () => {
  expect(byTitle(await project.list({ grep: 'mini' }), 'dependency')).toEqual({ up: true, mini: false });
  project.write('grep.config.ts', `import base from './playwright.config'; export default { ...base, grep: /mini/ };`);
  expect(byTitle(await project.list({ config: 'grep.config.ts' }), 'dependency')).toEqual({ mini: false });
});

test('a serial group is completed for a run and a burn-in too, and a test has one id in all three', async () => {
  const options = { grep: 'pay|by helper', noDeps: true, project: 'web' };
  const [list, run, burn] = await Promise.all([
    project.list(options),
    project.run({ ...options, repeatEach: 2 }),
    project.burn({ ...options, repeatEach: 1 }),
  ]);
  expect(burn.errors).toEqual([]);
  expect([run.counts.passed, burn.counts.stable]).toEqual([4, 4]);
  expect(byTitle(run, 'id')).toEqual(byTitle(list, 'id'));
  expect(byTitle(burn, 'id')).toEqual(byTitle(list, 'id'));
  expect(list.tests.at(-1)).toMatchObject({ title: 'by helper', file: 'odd [id].spec.ts', line: 0 });
});

test('more filters than any command line holds', async () => {
  const files = Array.from(
    { length: 30_000 },
    (_, index) => `a-spec-file-with-a-long-name-that-was-deleted-some-time-ago-${index}`,
  );
  expect(await titles({ files: [...files, 'mini-cart.spec.ts'] })).toEqual(['mini']);
});

test('an id survives moved lines and another checkout', async () => {
  const moved = makeProject({
    'playwright.config.ts': config(`projects: [{ name: 'web' }]`),
    'mini-cart.spec.ts': `\n\ntest('mini', () => {});`,
  });
  const [here, there] = await Promise.all([project.list({ files: ['mini'] }), moved.list()]);
  expect(byTitle(there, 'id').mini).toBe(byTitle(here, 'id').mini);
});

// On a busy machine, some versions of Playwright run such a file before they have its source map.
test('tests in ES modules have their own lines', async () => {
  const specs = Array.from({ length: 60 }, (_, at) => [`${at}.spec.ts`, `\n\ntype Gone = 1;\n\ntest('a', () => {});`]);
  const { tests } = await makeProject({ 'package.json': '{"type":"module"}', ...Object.fromEntries(specs) }).list();
  expect(tests.map(({ line }) => line)).toEqual(specs.map(() => 5));
});
