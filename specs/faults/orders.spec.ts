// Races that only one order loses, in a real browser. The choice of orders has its specs in lib/races.
import { parseArgsStringToArgv } from 'string-argv';
import { expect, test } from 'vitest';
import { api } from '../support/project.js';
import { servedApp } from '../support/served-app.js';

/** The lines of `body` are those of the spec from the fourth on. The margin is wide, so that a busy machine's steps fit in it. */
async function searchOn(page, body, options = {}) {
  const spec = `test('a', async ({ page }) => {\nawait page.goto('/');\n${body.join('\n')}\n});`;
  const project = await servedApp({ 'public/index.html': page, 'a.spec.ts': spec });
  const { tests } = await api.findRaces({ cwd: project.cwd, margin: 1500, history: false, ...options });
  return { ...tests[0], project };
}

const failsAtOnce = `expect(await page.textContent('p')).toBe('done');`;

test.concurrent('an answer that does harm only between two inputs, with a command that fails again', async () => {
  const { races, project } = await searchOn(
    `<input id="town"><input id="street"><button onclick="out.textContent = street.value && 'done'">Send</button><p id="out"></p>
    <script>fetch('/').then(() => (street.value = ''));</script>`,
    [
      `await page.waitForTimeout(700);`,
      `await page.fill('#town', 'Ely');`,
      `await page.fill('#street', 'Mill Lane');`,
      `await page.click('button');`,
      failsAtOnce,
    ],
    { margin: 3000 },
  );
  expect(races).toMatchObject([
    { kind: 'request', schedule: 'after-2', step: { source: expect.stringContaining('#street') } },
  ]);
  expect((await project.kiln(parseArgsStringToArgv(races[0].reproduce).slice(2))).exitCode).toBe(1);
});

test.concurrent('an animation that outlives a click', async () => {
  const { races } = await searchOn(
    `<style>.gone { animation: fade 400ms } @keyframes fade { to { opacity: 0 } }</style>
    <button id="hide" onclick="note.className = 'gone'">Hide</button><button id="go">Go</button>
    <div id="note" onanimationend="this.remove()">Note</div>`,
    [
      `await page.click('#hide');`,
      `await page.waitForTimeout(600);`,
      `await page.click('#go');`,
      `await page.click('#go');`,
      `expect(await page.locator('#note').count()).toBe(0);`,
    ],
    { margin: 3000 },
  );
  expect(races).toMatchObject([{ kind: 'animation' }]);
});

test.concurrent('a click still waits for its own element to stop moving', async () => {
  const { verdict } = await searchOn(
    `<style>.in { animation: slide 200ms linear } @keyframes slide { from { margin-left: 200px } }</style>
    <button id="show" onclick="go.className = 'in'">Show</button><p id="out"></p>
    <button id="go" onclick="out.textContent = getComputedStyle(this).marginLeft === '0px' && 'done'">Go</button>`,
    [`await page.click('#show');`, `await page.click('#go');`, failsAtOnce],
  );
  expect(verdict).toBe('held');
});

test.concurrent('animations end in their order, although one is late', async () => {
  const { verdict } = await searchOn(
    `<style>.on #a { animation: fade 150ms } .on #b { animation: fade 300ms } @keyframes fade { to { opacity: 0 } }</style>
    <button id="show" onclick="document.body.className = 'on'">Show</button><button id="go">Go</button><p id="out"></p>
    <div id="a" onanimationend="out.textContent = 'done'">A</div><h1 id="b" onanimationend="this.remove()">B</h1>`,
    [
      `await page.click('#show');`,
      `await page.click('#go');`,
      `await expect(page.locator('h1')).toHaveCount(0);`,
      failsAtOnce,
    ],
  );
  expect(verdict).toBe('held');
});

test.concurrent('the seventh timer of one chain', async () => {
  const { races } = await searchOn(
    `<p id="out"></p><script>count = async () => { for (let n = 1; n <= 7; n++) {
      await new Promise((done) => setTimeout(done));
      out.textContent = n < 7 ? n : 'done';
    } };</script>`,
    [
      `await page.evaluate('void count()');`,
      `await expect(page.locator('p')).toHaveText(/6|done/);`,
      `await page.waitForTimeout(200);`,
      failsAtOnce,
    ],
  );
  expect(races).toMatchObject([{ kind: 'timer', late: { line: 2 } }]);
});

const SAVES = `<button>Save</button><p id="out"></p><script>
  const opening = indexedDB.open('notes');
  opening.onupgradeneeded = () => opening.result.createObjectStore('notes');
  opening.onsuccess = () => {
    const reading = opening.result.transaction('notes').objectStore('notes').get(1);
    reading.onsuccess = () => (out.textContent = reading.result ?? 'empty');
    document.querySelector('button').onclick = () => {
      const writing = opening.result.transaction('notes', 'readwrite');
      writing.objectStore('notes').put('done', 1);
      writing.oncomplete = () => (out.textContent = 'saved');
    };
  };</script>`;

test.concurrent.each([
  [
    `await page.waitForTimeout(400);`,
    [{ kind: 'storage', late: { line: 8 }, step: { call: expect.stringMatching(/reload$/) } }],
  ],
  [`await expect(page.locator('p')).toHaveText('saved');`, []],
])('a write to IndexedDB before a reload, after %s', async (wait, races) => {
  const found = await searchOn(SAVES, [
    `await expect(page.locator('p')).toHaveText('empty');`,
    `await page.click('button');`,
    wait,
    `await page.reload();`,
    `await expect(page.locator('p')).toHaveText(/done|empty/);`,
    failsAtOnce,
  ]);
  expect(found).toMatchObject({ verdict: races.length > 0 ? 'racy' : 'held', races });
});

test.concurrent('a click that can no longer succeed ends early, though a request was aborted, and says what covers it', async () => {
  const { races, project } = await searchOn(
    `<button id="add">Add</button><dialog><button onclick="this.parentNode.close()">Skip</button></dialog><script>
      const stop = new AbortController();
      fetch('/gone', stop).catch(() => {});
      stop.abort();
      setTimeout(() => document.querySelector('dialog').showModal());
    </script>`,
    [
      `await page.waitForTimeout(300);`,
      `if (await page.getByText('Skip').isVisible()) await page.getByText('Skip').click();`,
      `await page.evaluate(() => new Promise((done) => setTimeout(done)));`,
      `const began = Date.now();`,
      `await page.click('#add', { timeout: 12_000 }).catch((error) => { note('waits', Date.now() - began); throw error; });`,
    ],
  );
  expect(races).toMatchObject([
    {
      step: { call: expect.stringContaining('isVisible') },
      failed: { message: expect.stringContaining('intercepts pointer events') },
    },
  ]);
  const waits = project.notes('waits');
  expect([waits.length > 4, waits.filter((ms) => ms >= 12_000).length]).toEqual([true, 1]);
});

test.concurrent('a pause of the test does not hold the answers of its own routes', async () => {
  const { races } = await searchOn(
    `<button onclick="out.textContent = 'done'; fetch('/save').then(() => (out.textContent = ''))">Save</button><p id="out"></p>`,
    [
      `await page.route('/save', (route) => void setTimeout(() => route.fulfill().catch(() => {}), 900));`,
      `await page.click('button');`,
      failsAtOnce,
    ],
  );
  expect(races).toMatchObject([{ kind: 'beforeRead' }]);
});

test.concurrent("an answer that misses the page's own deadline", async () => {
  const { races } = await searchOn(
    `<p id="out"></p><script>go = () => fetch('/', { signal: AbortSignal.timeout(1200) })
      .then(() => 'done', () => 'offline').then((text) => (out.textContent = text));</script>`,
    [`await page.evaluate('void go()');`, `await expect(page.locator('p')).not.toBeEmpty();`, failsAtOnce],
  );
  expect(races).toMatchObject([{ kind: 'request' }]);
});

test.concurrent('a hand-written poll gets what it waits for, and no more', async () => {
  const { races } = await searchOn(
    `<p id="out"></p><h1 id="head"></h1><script>go = () => {
      fetch('/first').then(() => (out.textContent = 'done'));
      fetch('/second').then(() => (head.textContent = 'ready'));
    };</script>`,
    [
      `await page.evaluate('go()');`,
      `while ((await page.textContent('h1')) !== 'ready') await page.waitForTimeout(20);`,
      `await page.waitForTimeout(300);`,
      failsAtOnce,
    ],
  );
  expect(races).toMatchObject([{ late: { name: 'GET /first' } }]);
});
