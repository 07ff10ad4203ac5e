// The reasoning has its specs in lib/diagnosis. These show that a real worker and its pages have the clock and the seed.
import { expect, test } from 'vitest';
import { api } from '../../support/project.js';
import { servedApp } from '../../support/served-app.js';

const PAGE = {
  'public/index.html': `<script src="/app.js"></script>`,
  'public/app.js': `window.seen = { date: new Date().toISOString(), year: new Intl.DateTimeFormat('en', { year: 'numeric' }).format(),\n  pick: Math.random(),\n  id: Math.random() };`,
};

test('the clock runs on from the given time in the test and its pages, but for one that sets its own', async () => {
  const project = await servedApp({
    ...PAGE,
    'a.spec.ts': `const loadedIn = new Date().getFullYear();
      test('moved', async ({ page }) => {
        await page.goto('/');
        expect([loadedIn, new Date(0).getTime(), new Date() instanceof Date]).toEqual([2020, 0, true]);
        expect(await page.evaluate('seen')).toMatchObject({ date: expect.stringMatching(/^2020-03-31T11:0/), year: '2020' });
        expect(await page.evaluate((date) => date.getFullYear(), new Date())).toBe(2020);
        expect(Date.now()).toBeGreaterThan(Date.parse('2020-03-31T11:00Z'));
      });
      test('own', async ({ page }) => {
        await page.clock.install({ time: '2001-02-03T04:00Z' });
        await page.goto('/');
        expect(await page.evaluate('seen.date')).toMatch(/^2001-02-03T04:0/);
      });`,
  });
  const options = { cwd: project.cwd, files: ['a.spec.ts'], repeatEach: 1 };
  expect(await api.reproduce({ ...options, clock: '2020-03-31T12:00+01:00' })).toMatchObject({
    tests: [{ failureGroups: [] }, { failureGroups: [] }],
    exitCode: 0,
  });
  await expect(api.reproduce({ ...options, clock: '2020-02-31T12:00Z' })).rejects.toThrow('with its zone');
});

test('a seed repeats the numbers of its places, and no others', async () => {
  const project = await servedApp({
    ...PAGE,
    'a.spec.ts': `test('draws', async ({ page }) => {
        const quantity = Math.random();
        await page.goto('/');
        note('drawn', { ...(await page.evaluate('seen')), quantity, name: Math.random() });
      });`,
  });
  const seedAt = ['a.spec.ts:2', '/app.js:2:14', 'a.spec.ts:99'];
  const { notices } = await api.reproduce({ cwd: project.cwd, grep: 'draws', repeatEach: 2, seed: 5, seedAt });
  const [first, second] = project.notes('drawn');
  expect(['quantity', 'pick', 'name', 'id'].filter((field) => first[field] === second[field])).toEqual([
    'quantity',
    'pick',
  ]);
  expect(notices.join()).toContain('No number is drawn at a.spec.ts:99');
});
