import { expect, test } from 'vitest';
import { adviceFor } from '../../../lib/races/advice.js';
import { isInChange } from '../../../lib/races/in-change.js';
import { retryingFormOf } from '../../../lib/races/retrying.js';
import { SourceFile } from '../../../lib/races/statement.js';

test.each([
  ["expect(await total.textContent()).toBe('€1');", "await expect(total).toHaveText('€1');"],
  ["expect(await page.innerText('#a')).not.toContain(x)", "await expect(page.locator('#a')).not.toContainText(x)"],
  ['expect(await row.isVisible()).toBeFalsy();', 'await expect(row).not.toBeVisible();'],
  ['const n = await rows.count();\r\nexpect(n).toEqual(2);', 'await expect(rows).toHaveCount(2);'],
  ["expect(await a\n  .getAttribute('x')).toBe('y');", "await expect(a).toHaveAttribute('x', 'y');"],
  ["expect(page.url()).toBe('/a');", "await expect(page).toHaveURL('/a');"],
  ['expect(errors).toHaveLength(1);', 'await expect.poll(() => errors).toHaveLength(1);'],
  [
    'const seen = await read();\nexpect(seen.size).toBe(1);',
    'await expect.poll(async () => (await read()).size).toBe(1);',
  ],
  ['expect((await read()).size).toBe(1);', 'await expect.poll(async () => (await read()).size).toBe(1);'],
  ["await expect(total).toHaveText('€1');", undefined],
  ['this is not ( code', undefined],
])('%s looks until it passes as %s', (code, retrying) => {
  expect(retryingFormOf(new SourceFile(code, 'a.ts'), code.split('\n').length)).toBe(retrying);
});

function advise(lines, late, steps, moments = []) {
  const source = new SourceFile(lines.join('\n'), 'a.ts');
  const failing = {
    steps: steps.map((call, at) => ({ name: `a.ts:${at + 1}`, call, atMs: at * 10 })),
    moments: [{ ...late, atMs: 5, lateMs: 500 }, ...moments],
  };
  const failedAt = { file: 'a.ts', line: lines.length };
  return adviceFor({ late, cures: false, failedAt, failing, sourceOf: () => source }).slice(1);
}

test('a wait that starts too late is moved above its action', () => {
  const lines = ['await save.click();', "const reply = await page.waitForResponse('/save');"];
  expect(advise(lines, { kind: 'afterAction', name: 'a.ts:1' }, ['locator.click'])).toEqual([
    ...lines.map((line) => `- ${line}`),
    "+ const awaited = page.waitForResponse('/save');",
    '+ await save.click();',
    '+ const reply = await awaited;',
  ]);
});

test('keys that overtake a frame wait for the focus', () => {
  const lines = ['await open.click();', "await page.keyboard.press('Tab');", 'await expect(next).toBeFocused();'];
  expect(advise(lines, { kind: 'frame', name: '/app.js:1:1' }, ['locator.click', 'keyboard.press', 'expect'])).toEqual([
    '+ await expect(page.locator(…)).toBeFocused();',
    `  ${lines[1]}`,
  ]);
});

test('keys that overtake an event wait for two frames', () => {
  const lines = ["await page.keyboard.press('End');", "await page.keyboard.type('A');", 'await expect(a).toBeEmpty();'];
  const steps = ['keyboard.press', 'keyboard.type', 'expect'];
  expect(advise(lines, { kind: 'event', name: 'selectionchange event' }, steps)).toEqual([
    '+ await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));',
    `  ${lines[1]}`,
  ]);
});

test('typing is done at once', () => {
  const lines = ["await field.pressSequentially('abc', { delay: 5 });", 'await expect(hits).toHaveCount(1);'];
  expect(advise(lines, { kind: 'insideAction', name: 'a.ts:1' }, [])).toContain("+ await field.fill('abc');");
});

test('a passing state is held by what ends it', () => {
  const lines = ['await save.click();', 'await expect(spinner).toBeVisible();'];
  const adviceWith = (moment) => advise(lines, { kind: 'beforeRead', name: 'a.ts:2' }, [], [moment]).join('\n');
  expect(adviceWith({ kind: 'timer', name: '/app.js:1:1', detail: '300 ms', atMs: 300, lateMs: 0 })).toContain(
    'page.clock.pauseAt',
  );
  expect(adviceWith({ kind: 'request', name: "POST /o'clock #2", atMs: 0, endMs: 90, lateMs: 0 })).toContain(
    String.raw`page.route('**/o\'clock*'`,
  );
});

test('a race is in a change by its late line or its failing one', () => {
  const changed = ['support/cart.ts', '../app/src/menu.ts'];
  const spec = { file: 'a.spec.ts' };
  expect(isInChange({ kind: 'afterAction', name: 'support/cart.ts:4 #2' }, spec, changed)).toBe(true);
  expect(isInChange({ kind: 'timer', name: '/src/menu.ts:4:1' }, spec, changed)).toBe(true);
  expect(isInChange({ kind: 'request', name: 'GET /cart' }, { file: 'support/cart.ts' }, changed)).toBe(true);
  expect(isInChange({ kind: 'afterAction', name: 'cart.ts:4' }, spec, changed)).toBe(false);
  expect(isInChange({ kind: 'request', name: 'GET /' }, spec, changed)).toBe(false);
});

test('the line that read the value goes too, unless something else uses it', () => {
  const [read, check] = ['const n = await rows.count();', 'expect(n).toBe(2);'];
  const adviseOn = (...lines) => advise(lines, { kind: 'request', name: 'GET /a' }, ['Locator.count']);
  expect(adviseOn(read, check)).toEqual([`- ${read}`, `- ${check}`, '+ await expect(rows).toHaveCount(2);']);
  expect(adviseOn(read, 'log(n);', check)).not.toContain(`- ${read}`);
  expect(adviseOn(read, "expect(n, 'rows').toBe(2);")).toContain(`- ${read}`);
  expect(adviseOn('const n = await rows.count(), m = 1;', check)).toHaveLength(2);
  const nested = 'const n = await page.evaluate(() => { return rows.length; });';
  expect(adviseOn(nested, check)).toContain(`- ${nested}`);
});
