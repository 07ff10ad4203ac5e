// Neither a repair nor advice weakens a test. These run the real probe, which `specs/lib/repairs/` cannot.
import { expect, test, vi } from 'vitest';
import { compare } from '../../bench/differential/compare.mjs';
import { generate } from '../../bench/differential/generate.mjs';
import { api, byTitle, config, makeProject } from '../support/project.js';

vi.setConfig({ testTimeout: 900_000 });

/** A click shows that the page is busy at once, and a timer ends that. Only `#add` adds a row. */
const PAGE = `<button id="add">Add</button><button id="none">None</button><p id="state">idle</p><p id="total">20</p><ul></ul><script>
  onclick = ({ target }) => {
    state.textContent = 'busy';
    setTimeout(() => {
      state.textContent = 'idle';
      if (target.id !== 'add') return;
      total.textContent = '18';
      document.querySelector('ul').append(document.createElement('li'));
    });
  };</script>`;
const OPEN = `await page.setContent(${JSON.stringify(PAGE)});`;
const click = (button = `'#add'`) => `await page.click(${button});\nawait page.waitForTimeout(100);`;
const testOf = (title, ...lines) => `\ntest(${title}, async ({ page }) => {\n${lines.join('\n')}\n});`;
const ROWS = `expect(await page.locator('li').count()).toBe(1);`;

const search = (files, options = {}) => {
  const project = makeProject({ 'playwright.config.ts': config('expect: { timeout: 1500 }'), ...files });
  return api.findRaces({ cwd: project.cwd, margin: 600, workers: 2, history: false, ...options });
};
const adviceIn = (result) =>
  Object.fromEntries(result.tests.map(({ title, races }) => [title, races[0]?.advice.join('\n')]));

test('wherever a generated test failed, it fails once mended or advised', async () => {
  const { pairs, exceptions, mended, advised } = await compare(
    generate(process.env.KILN_SPECS === 'sample' ? 4 : 14, 7),
  );
  expect(exceptions).toEqual([]);
  expect(Math.min(mended.length, advised.length)).toBeGreaterThan(1);
  expect(pairs.length).toBeGreaterThan(8);
});

test('advice has no retry for a check that the runs show to be unfit for a retry', async () => {
  const total = `expect(await page.textContent('#total')).toBe(total);`;
  const result = await search({
    'table.spec.ts': `for (const [button, total] of [['#add', '18'], ['#none', '20']])${testOf('button', OPEN, click('button'), total)}`,
    'back.spec.ts': `import { add } from './add.ts';${testOf(`'back'`, 'await add(page);', `console.log('added');`, `await page.waitForLoadState();`, `expect(await page.textContent('#state')).toBe('idle');`)}`,
    'add.ts': `export async function add(page) {\n${OPEN}\n${click()}\n}`,
    'callback.spec.ts': `const now = (work) => work();\ntest.beforeEach(async ({ page }) => {\n${OPEN}\n});${testOf(`'callback'`, click(), `await now(async () => {\nexpect(await page.textContent('#state')).toBe('idle');\n});`)}`,
    'local.spec.ts': testOf(
      `'local'`,
      OPEN,
      click(),
      `const seen = [];\nif (await page.isVisible('text=18')) seen.push(18);\nexpect(seen).toEqual([18]);`,
    ),
    'fixture.spec.ts': `\nconst added = test.extend({ page: async ({ page }, use) => {\n${OPEN}\n${click()}\nawait use(page);\n} });${testOf(`'fixture'`, ROWS).replace('test(', 'added(')}`,
  });
  const advice = adviceIn(result);
  expect(advice).toMatchObject({
    '#add': expect.stringContaining('already held before the action'),
    back: expect.stringContaining('already held before the action'),
    callback: expect.stringContaining('already held before the action'),
    // Each of these only finds nothing yet, so it can still look once after a wait.
    local: expect.stringContaining(`+ await expect(page.locator('text=18')).toBeVisible();`),
    fixture: expect.stringContaining(`+ await expect(page.locator('li')).toBeVisible();`),
  });
  expect([advice['#add'], advice.back, advice.callback].join('\n')).not.toMatch(/^\+ /m);
  expect(Object.values(advice).join('\n')).not.toMatch(/^- /m);
});

test('a test that is filtered out is not run for advice, and is for a repair', async () => {
  const files = {
    'rows.ts': `import { expect } from '@playwright/test';\nexport async function hasRows(page, rows) {\n${ROWS.replace('1', 'rows')}\n}`,
    'a.spec.ts': `import { hasRows } from './rows.ts';${testOf(`'adds'`, OPEN, click(), 'await hasRows(page, 1);')}`,
    'b.spec.ts': `import { hasRows } from './rows.ts';${testOf(`'does not'`, OPEN, click(`'#none'`), 'await hasRows(page, 0);')}`,
  };
  const { adds } = adviceIn(await search(files, { grep: 'adds' }));
  expect(adds).toMatch(/^a.spec.ts:6 can come before the page is ready/);
  expect(adds).not.toContain('rows.ts');
  const { patch, tests } = await search(files, { grep: 'adds', fix: true });
  expect([patch, tests[0].fix.tried]).toEqual(['', [expect.stringMatching(/^rows.ts:3 already held/)]]);
});

test('dropSleeps leaves a sleep that any later check may lean on', async () => {
  const spec = [
    testOf(`'alone'`, OPEN, click(), ROWS),
    testOf(
      `'after a log'`,
      OPEN,
      click(),
      ROWS,
      `console.log('added');`,
      `await expect(page.locator('i')).toHaveCount(0, { timeout: 99 });`,
    ),
    `\ntest.describe(() => {\ntest.afterEach(() => expect([]).toEqual([]));${testOf(`'in a hook'`, OPEN, click(), ROWS)}\n});`,
  ];
  const result = await search({ 'a.spec.ts': spec.join('') }, { fix: true, dropSleeps: true });
  const kept = { repairs: [{ kind: 'retry' }], notes: [expect.stringContaining('may need that time')] };
  expect(byTitle(result, 'fix')).toMatchObject({
    alone: {
      repairs: [{ kind: 'retry' }, { kind: 'sleep' }],
      notes: [expect.stringContaining('may miss a duplicate')],
    },
    'after a log': kept,
    'in a hook': kept,
  });
  expect(result.patch.match(/^[+-](?!\+\+|--).*/gm).toSorted()).toEqual([
    ...Array(3).fill(`+await expect(page.locator('li')).toHaveCount(1);`),
    '-await page.waitForTimeout(100);',
    ...Array(3).fill(`-${ROWS}`),
  ]);
});
