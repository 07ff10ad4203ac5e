// The waits that `races --fix` writes, in a real browser. The choice among signs has its specs in lib/repairs.
import { expect, test } from 'vitest';
import { api } from '../support/project.js';
import { servedApp } from '../support/served-app.js';

const isSample = process.env.KILN_SPECS === 'sample';

const CASES = [
  {
    name: 'a key that overtakes the frame which moves the focus',
    page: `<button onclick="requestAnimationFrame(() => town.focus())">Edit</button><input id="town" aria-label="Town">`,
    body: [
      `await page.getByRole('button').click();`,
      `await page.waitForTimeout(400);`,
      `await page.keyboard.insertText('Ely');`,
      `expect(await page.getByLabel('Town').inputValue()).toBe('Ely');`,
    ],
    wait: `await expect(page.getByRole('textbox', { name: 'Town' })).toBeFocused();`,
  },
  {
    name: 'a reload that overtakes a write of which the page shows nothing',
    page: `<button onclick="fetch('/index.html', { method: 'PUT' }).then(() => (sessionStorage.saved = 'yes'))">Save</button>`,
    body: [
      `await page.getByRole('button').click();`,
      `await page.waitForTimeout(400);`,
      `await page.goto('/?again');`,
      `expect(await page.evaluate(() => sessionStorage.saved)).toBe('yes');`,
    ],
    wait: `response.request().method() === 'PUT' && new URL(response.url()).pathname === '/index.html'`,
  },
  {
    name: 'a read inside an if',
    page: `<button hidden onclick="out.textContent = 'skipped'">Skip</button><p id="out"></p>
      <script>fetch('/').then(() => (document.querySelector('button').hidden = false));</script>`,
    body: [
      `await page.waitForTimeout(400);`,
      `const skip = page.getByText('Skip');`,
      `if (await skip.isVisible()) await skip.click();`,
      `await expect(page.locator('p')).toHaveText('skipped', { timeout: 1000 });`,
    ],
    wait: 'await expect(skip).toBeVisible();\nif (',
  },
  {
    name: 'a click before the script that gives its button a handler',
    page: `<button id="go">Go</button><p id="out"></p><script>onload = () => import('/island.js');</script>`,
    body: [
      `await page.waitForTimeout(400);`,
      `await page.click('#go');`,
      `expect(await page.textContent('p')).toBe('done');`,
    ],
    wait: `await expect(page.locator('html')).toHaveAttribute('data-live');`,
    note: 'A quick user can meet this race too',
  },
];

test.concurrent.each(CASES.slice(0, isSample ? 2 : undefined))('$name', async ({ page, body, wait, note }) => {
  const project = await servedApp({
    'public/index.html': page,
    'public/island.js': `go.onclick = () => (out.textContent = 'done'); document.documentElement.dataset.live = Math.random();`,
    'a.spec.ts': `test('a', async ({ page }) => {\nawait page.goto('/');\n${body.join('\n')}\n});`,
  });
  const { tests } = await api.findRaces({ cwd: project.cwd, fix: true, margin: 1500, history: false });
  expect(tests[0].fix).toMatchObject({ outcome: 'mended', repairs: [{ kind: 'wait' }] });
  expect(project.read('a.spec.ts')).toContain(wait);
  if (note) expect(tests[0].fix.notes.join()).toContain(note);
});

test.concurrent('a step that only workers load is mended with a wait that suits every scenario', async () => {
  const scenario = (kilos) => `
// Generated from: price.feature
    test('${kilos} kg', async ({ page }) => {
      const { steps } = require('./steps.ts');
      await steps.weigh(page, '${kilos}');
      await steps.costs(page, '${kilos}!');
    });`;
  const project = await servedApp({
    'public/index.html': `<input oninput="fetch('/').then(() => (out.textContent = this.value + '!'))"><p id="out">none</p>`,
    'steps.ts': `import { expect } from '@playwright/test';
      export const steps = {};
      const [When, Then] = [0, 1].map(() => (name, step) => (steps[name] = step));
      When('weigh', async (page, kilos) => {
        await page.goto('/');
        await page.fill('input', kilos);
        await page.waitForTimeout(400);
      });
      Then('costs', async (page, price) => {
        expect(await page.locator('p').textContent()).toBe(price);
      });`,
    'a.spec.ts': scenario(2),
    'b.spec.ts': scenario(5),
  });
  // As `bddgen` does, this has Playwright compile the steps outside a worker.
  project.write('load.spec.ts', `import './steps.ts';\ntest('loads', () => {});`);
  await api.listTests({ cwd: project.cwd });
  const repairs = [];
  const onEvent = ({ type, name }) => type === 'repair' && repairs.push(name);
  project.write('load.spec.ts', '');
  await api.findRaces({ cwd: project.cwd, files: ['a.spec.ts'], fix: true, margin: 1500, history: false, onEvent });
  expect(project.read('steps.ts')).toContain(`await expect(page.locator('p')).not.toHaveText('none');`);
  expect(repairs).toContain('the other tests that use the edited code');
});
