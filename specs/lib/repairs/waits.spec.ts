// The wait that a race gets, by what a lab has seen of the page.
import { describe, expect, test } from 'vitest';
import { advise } from '../../../lib/repairs/advice.js';
import { isSteady } from '../../../lib/repairs/signs.js';
import { labFor, raceAt } from '../../support/simulated-repair-lab.js';

const IMPORT = `import { expect, test } from '@playwright/test';\n`;
const specOf = (lines) =>
  `${IMPORT}test('a', async ({ page }) => {\n${lines.map((line) => `  ${line}\n`).join('')}});\n`;
const SAVES = ['await page.click("#edit");', 'await save.click();', 'await expect(done).toBeVisible();'].map((line) =>
  line.replaceAll('"', "'"),
);
const STEPS = [
  { name: 'a.ts:3', call: 'page.click', atMs: 0 },
  { name: 'a.ts:4', call: 'locator.click', atMs: 10 },
  { name: 'a.ts:5', call: 'expect', atMs: 20 },
];
const [NONE, SHOWN] = [{ count: 0 }, { count: 1, isVisible: true }];
const other = (code, ...states) => ({ code, role: 'other', states });

/** Each subject has its `states` before the cause, while the thing is held, once it is released, and on time. */
async function adviseOn(subjects, given = {}) {
  const { files = { 'a.ts': specOf(SAVES) }, steps = STEPS, late = {}, moments = [], urls = [], turns = [] } = given;
  const race = { ...raceAt(5, steps), step: steps[given.early ?? 1], lines: [], occurrence: 0, ...late };
  race.failing.trace.moments = [
    { kind: race.kind, name: race.name, atMs: 5, lateMs: 500, endMs: 15, detail: race.detail },
    ...moments,
  ];
  const view = (when, at) => ({
    when,
    step: race.step.name,
    caller: race.step.caller,
    url: `http://shop${urls[at] ?? urls.at(-1) ?? '/'}`,
    subjects: subjects.map(({ states }) => states[at] ?? states.at(-1)),
  });
  const viewed = (views) => ({
    subjects,
    views,
    lines: [race.step.name, race.step.caller].filter(Boolean),
    hasOnePage: true,
  });
  const { draft, lab } = labFor(files, given.watched);
  return advise(race, draft, {
    ...lab,
    runUsers: async (_, __, [{ file }]) => (file === given.harmful ? 'b then fails.' : []),
    view: async (_, { views }) => ({
      step: views.step,
      late: viewed([...(views.cause ? [view('beforeCause', 0)] : []), view('held', 1), view('released', 2)]),
      onTime: viewed([view('released', 3), ...turns.map((turn) => ({ ...view('released', 0), ...turn }))]),
      askedAt: given.askedAt,
    }),
  });
}
const added = (advice) => advice.filter((line) => line.startsWith('+ ')).map((line) => line.slice(2));

describe('a sign', () => {
  const form = other("getByRole('form')", NONE, NONE, SHOWN);
  const focus = { ...other("getByLabel('Name')", SHOWN, SHOWN, { ...SHOWN, isFocused: true }), role: 'focus' };
  const target = { ...other("getByText('Save')", NONE, { count: 2 }, SHOWN), role: 'target' };
  const urls = ['/', '/', '/orders/17?tab=a', '/orders/18?tab=a'];

  test.each([
    ['expect(save).toHaveCount(1)', [target, focus, form], urls],
    [String.raw`expect(page).toHaveURL(/\/orders\/[^/?&#]+\?tab=a$/)`, [focus, form], urls],
    ["expect(page.getByLabel('Name')).toBeFocused()", [focus, form]],
    ["expect(page.getByRole('form')).toBeVisible()", [form]],
  ])('is on the target, the URL, the focus or the nearest change, in that order: %s', async (wait, subjects, urls) => {
    const advice = await adviseOn(subjects, { urls });
    expect(advice.slice(1, 3)).toEqual([`+ await ${wait};`, '  await save.click();']);
  });

  const reads = (text) => ({ ...SHOWN, text });
  test.each([
    ['is true before the loader comes', other("getByText('Loading')", NONE, SHOWN, NONE)],
    ['is true while the thing is held', other("getByText('Saved')", NONE, SHOWN, SHOWN)],
    ['is false in a pass', other("getByText('Saved')", NONE, NONE, SHOWN, NONE)],
    ['has a generated id', other("locator('#field-3')", NONE, NONE, SHOWN)],
    ['has a date', other("getByText('Due 4 Jan')", NONE, NONE, SHOWN)],
  ])('is not one that %s', async (_, subject) => {
    const advice = await adviseOn([subject]);
    expect(added(advice)).toEqual([]);
    expect(advice[0]).toMatch(/^a.ts:4 goes ahead while the timer set at app.js:1 is still pending/);
  });

  test('does not quote a text that differs between runs', async () => {
    const code = other("locator('#code')", reads('none'), reads('none'), reads('pear'), reads('plum'));
    expect(added(await adviseOn([code]))).toEqual(["await expect(page.locator('#code')).not.toHaveText('none');"]);
  });

  test('that something is gone needs a view from before the input', async () => {
    const gone = other("getByText('Draft')", SHOWN, SHOWN, NONE);
    const afterLoad = { steps: STEPS.with(0, { ...STEPS[0], call: 'page.goto' }) };
    expect(added(await adviseOn([gone]))).toEqual(["await expect(page.getByText('Draft')).toBeHidden();"]);
    expect(added(await adviseOn([gone], afterLoad))).toEqual([]);
  });

  test("follows the file's quotes, and keeps the page's text as text", async () => {
    const files = { 'a.ts': specOf(SAVES).replaceAll("'", '"') };
    const note = other("getByRole('status')", reads(`It's "new" \\`), reads(`It's "new" \\`), reads('Sent'));
    expect(added(await adviseOn([note], { files }))).toEqual([
      String.raw`await expect(page.getByRole("status")).not.toHaveText("It's \"new\" \\");`,
    ]);
  });
});

test('a secret in the URL is not written', async () => {
  const advice = await adviseOn([], { urls: ['/', '/', '/back?token=hunterpass'] });
  expect(added(advice)).toEqual([String.raw`await expect(page).toHaveURL(/\/back\?token=[^/?&#]+$/);`]);
});

test.each([
  ['await nextPage.click();', "await expect(page.getByRole('form')).toBeVisible();"],
  ["await test.step('saves', () => save.click());", "await expect(page.getByRole('form')).toBeVisible();"],
  ['if (isMobile) await save.click();', undefined],
])('before %s', async (line, wait) => {
  const files = { 'a.ts': specOf(SAVES.with(1, line)) };
  expect(added(await adviseOn([other("getByRole('form')", NONE, NONE, SHOWN)], { files }))[0]).toBe(wait);
});

test.each(['Track 100', '1 items', 'addToCart', '€18.00'])('%s may be quoted', (text) => {
  expect(isSteady(text)).toBe(true);
});

test.each([
  'TextField-D2LfBaSj',
  'BqXkLmNp',
  'mat-input-3',
  'Order 48213',
  'At 16:30',
  '2 minutes ago',
  ':r1a:',
  'ann@corp.com',
])('%s may not be quoted', (text) => expect(isSteady(text)).toBe(false));

describe('in a page object', () => {
  const files = {
    'a.ts': specOf(['await cart.edit();', 'await cart.save();', SAVES[2]]),
    'b.ts': `import { type Page } from '@playwright/test';\nexport class Cart {\n  async save() {\n    await this.page.click('#save');\n  }\n}\n`,
  };
  const steps = STEPS.with(1, { name: 'b.ts:4', caller: 'a.ts:4', call: 'page.click', atMs: 10 });
  const form = other("getByRole('form')", NONE, NONE, SHOWN);

  test('the wait goes there, with its import', async () => {
    expect(added(await adviseOn([form], { files, steps }))).toEqual([
      `import { expect, type Page } from '@playwright/test';`,
      "    await expect(this.page.getByRole('form')).toBeVisible();",
    ]);
  });

  test.each([
    ['public', "await expect(cart.page.getByRole('form')).toBeVisible();"],
    ['private', undefined],
  ])('a test with no page of its own uses that of the page object, if it is %s', async (access, wait) => {
    const own = {
      'a.ts': files['a.ts'].replace('{ page }', '{ cart }'),
      'b.ts': files['b.ts'].replace('Cart {', `Cart { constructor(${access} page: Page) {}`),
    };
    expect(added(await adviseOn([form], { files: own, steps, harmful: 'b.ts' }))[0]).toBe(wait);
  });

  test.each([
    ['another test', { harmful: 'b.ts' }],
    ['another call in this test', { turns: [{ step: 'b.ts:4 #2', caller: 'a.ts:9' }] }],
  ])('it goes into the test if it does not hold for %s', async (_, given) => {
    expect((await adviseOn([form], { files, steps, ...given })).slice(1, 3)).toEqual([
      "+ await expect(page.getByRole('form')).toBeVisible();",
      '  await cart.save();',
    ]);
  });
});

describe('a late request', () => {
  const late = { kind: 'request', name: 'PUT /api/carts/*/star', detail: 'fetch' };
  const request = (name, atMs, endMs) => ({ kind: 'request', name, detail: 'fetch', atMs, endMs, lateMs: 0 });

  test('is waited for by its method and path if the page shows nothing, and the line that asks is named', async () => {
    const advice = await adviseOn([], { late, askedAt: { file: 'src/star.ts', line: 7 } });
    expect(added(advice)).toEqual([
      'const starResponse = page.waitForResponse(',
      String.raw`  (response) => response.request().method() === 'PUT' && /^\/api\/carts\/[^/]+\/star$/.test(new URL(response.url()).pathname),`,
      ');',
      'await starResponse;',
    ]);
    expect(advice.at(-1)).toMatch(/^A quick user .* which src\/star.ts:7 asks for/);
  });

  test.each([
    ['an earlier answer from that address would end the wait', { late, moments: [request(late.name, 1, 3)] }],
    ['a later one may be answered first', { late, moments: [request('PUT /api/carts/mine/star', 6, 8)] }],
    ['it is a chunk of the bundle', { late: { ...late, name: 'GET /Field-D2LfBaSj.js', detail: 'script' } }],
  ])('is not if %s', async (_, given) => {
    expect((await adviseOn([], given)).join()).not.toContain('waitForResponse((');
    expect(added(await adviseOn([], given))).toEqual([]);
  });

  test('gets no wait if its old answer overwrites a newer one', async () => {
    const moments = [request('PUT /api/carts/*/star #2', 11, 12)];
    const advice = await adviseOn([other("getByRole('form')", NONE, NONE, SHOWN)], { late, moments });
    expect(advice).toEqual([expect.stringContaining("the application's own")]);
  });
});

describe('before a read', () => {
  const files = {
    'a.ts': specOf([SAVES[0], 'await page.waitForTimeout(9);', "expect(await out.innerText()).toBe('Saved');"]),
  };
  const steps = [STEPS[0], { name: 'a.ts:5', call: 'locator.innerText', atMs: 10 }];
  const out = (held) => ({
    ...other("locator('#out')", ...['none', held, 'Saved'].map((text) => ({ ...SHOWN, text }))),
    role: 'target',
  });
  const refused = (refusal) => ({ files, steps, watched: { own: [{ refusal }], others: [] } });

  test('a wait stands in for a retry that could not be tried', async () => {
    expect(added(await adviseOn([out('none')], refused('unknown')))).toEqual([
      "await expect(out).toHaveText('Saved');",
    ]);
  });

  test.each([
    ['a retry would weaken the check', 'none', 'held'],
    ['the page shows something else under the delay', 'Error', 'unknown'],
  ])('there is none if %s', async (_, held, refusal) => {
    expect(added(await adviseOn([out(held)], refused(refusal)))).toEqual([]);
  });

  const saved = other("getByText('Saved')", NONE, NONE, SHOWN);
  test.each([
    [
      'it may check an absence',
      [{ ...other("locator('.error')", NONE, { count: 2 }, NONE), role: 'target' }, saved],
      {},
    ],
    ['it reads what Kiln cannot view', [saved], {}],
    ['an error shows after a page load', [out('Error')], { steps: steps.with(0, { ...steps[0], call: 'page.goto' }) }],
    [
      'an earlier input went ahead too',
      [out('Error')],
      { steps: [steps[0], { name: 'a.ts:4', call: 'page.click', atMs: 7 }, steps[1]], early: 2 },
    ],
  ])('nor, for a retry that could not be tried, if %s', async (_, subjects, given) => {
    expect(added(await adviseOn(subjects, { ...refused('unknown'), ...given }))).toEqual([]);
  });
});
