import { expect, test } from 'vitest';
import { advise } from '../../../lib/repairs/advice.js';
import { COUNTED, labFor, raceAt } from '../../support/simulated-repair-lab.js';

const inTest = (lines) => `test('a', async ({ page }) => {\n${lines.map((line) => `  ${line}\n`).join('')}});\n`;
const isEdit = (line) => /^[+-] /.test(line);

/** Each line is one step, and the last fails. */
function adviseOn(lines, { late = {}, calls = [], moments = [], watched = undefined, files = {} } = {}) {
  const steps = calls.map((call, at) => ({ name: `a.ts:${at + 2}`, call, atMs: at * 10 }));
  const race = { ...raceAt(lines.length + 1, steps, late.kind), ...late };
  race.failing.trace.moments = [{ kind: race.kind, name: race.name, atMs: 5, lateMs: 500 }, ...moments];
  const { draft, lab } = labFor({ 'a.ts': inTest(lines), ...files }, watched);
  return advise(race, draft, lab);
}

const COUNTS = [
  'await add.click();',
  'await page.waitForTimeout(300);',
  'const n = await rows.count();',
  'expect(n).toBe(one);',
];

test('advice is the repair, and leaves the sleep', async () => {
  expect(await adviseOn(COUNTS)).toEqual([
    expect.stringMatching(/^a.ts:5 reads only once.*:$/),
    '- const n = await rows.count();',
    '- expect(n).toBe(one);',
    '+ await expect(rows).toHaveCount(one);',
  ]);
});

test('the check is watched with the late thing named as it was served, which is all that a page knows', async () => {
  const { draft, lab } = labFor({ 'a.ts': inTest(COUNTS) });
  const late = [];
  const watch = (...args) => {
    late.push(...args[3].late);
    return lab.watch();
  };
  await advise({ ...raceAt(5), lines: [{ file: 'src/cart.ts', line: 9 }] }, draft, { ...lab, watch });
  expect([...new Set(late)]).toEqual(['timer:app.js:1']);
});

test.each([
  ['the expected value is of another type in one test', { ...COUNTED, expectedType: 'other' }],
  ['what is asked is no locator', { ...COUNTED, isLocator: false }],
])('it polls where %s', async (_, other) => {
  const advice = await adviseOn(COUNTS, { watched: { own: [COUNTED], others: [other] } });
  expect(advice.at(-1)).toBe('+ await expect.poll(() => rows.count()).toBe(one);');
});

test.each([
  ['already held before the action', { own: [COUNTED], others: [{ ...COUNTED, refusal: 'held' }] }],
  ['is still wrong when it is read again', { own: [{ ...COUNTED, refusal: 'staysWrong' }], others: [] }],
  ['could not be tried before the action', { own: [], others: [] }],
  ['is not known to be as strict with a retry: others use it', 'others use it.'],
])('it has no edit for a check that %s', async (why, watched) => {
  const advice = await adviseOn(COUNTS, { watched });
  expect(advice.filter(isEdit)).toEqual([]);
  expect(advice.at(-1)).toContain(`a.ts:5 ${why}`);
});

test('a wait that starts too late is shown with the lines between', async () => {
  const lines = ['await save.click();', "const reply = await page.waitForResponse('/save');"];
  const advice = await adviseOn(lines, { late: { kind: 'afterAction', name: 'a.ts:2' }, calls: ['locator.click'] });
  expect(advice).toEqual([
    expect.stringMatching(/^a.ts:3 can start to listen too late/),
    "+ const responsePromise = page.waitForResponse('/save');",
    '  await save.click();',
    `- ${lines[1]}`,
    '+ const reply = await responsePromise;',
  ]);
});

test('a wait that lets a first answer go by, and takes the second, is not moved', async () => {
  const race = raceAt(
    3,
    [
      { name: 'a.ts:2', call: 'locator.click', atMs: 0 },
      { name: 'a.ts:3', call: 'page.waitForResponse', atMs: 50, endMs: 310 },
    ],
    'afterAction',
  );
  const requestAt = (name, atMs) => ({ kind: 'request', name, atMs, endMs: atMs + 9, lateMs: 0 });
  const { draft, lab } = labFor({ 'a.ts': inTest(['await save.click();', "await page.waitForResponse('/save');"]) });
  race.passing.trace.moments = [requestAt('POST /save', 9), requestAt('POST /save #2', 300)];
  expect((await advise(race, draft, lab)).at(-1)).toContain('a.ts:3 may be meant for a later event');
  race.passing.trace.moments[0].name = 'POST /log';
  expect((await advise(race, draft, lab)).some(isEdit)).toBe(true);
});

test("a page object's sleep is not among the lines of the spec", async () => {
  const files = {
    'b.ts':
      'class Search {\nasync find() { await this.page.waitForTimeout(9); }\nnames() { return this.rows.allTextContents(); } }',
  };
  const advice = await adviseOn(['await search.find();', "expect(await search.names()).toEqual(['mug']);"], { files });
  expect(advice.slice(1)).toEqual([
    "- expect(await search.names()).toEqual(['mug']);",
    "+ await expect.poll(() => search.names()).toEqual(['mug']);",
  ]);
});

const SPINS = ['await save.click();', 'await expect(spinner).toBeVisible();'];
const PAUSE = { kind: 'beforeRead', name: 'a.ts:3' };

test.each([
  ['page.clock.pauseAt', { late: PAUSE, moments: [{ kind: 'timer', detail: '300 ms', atMs: 300, lateMs: 0 }] }],
  [
    String.raw`page.route('**/o\'clock*'`,
    { late: PAUSE, moments: [{ kind: 'request', name: "POST /o'clock #2", atMs: 0, endMs: 90, lateMs: 0 }] },
  ],
  ['keys coming close together', { late: { kind: 'insideAction', name: 'a.ts:2' } }],
  ['while GET /cart is still pending', { late: { kind: 'request', name: 'GET /cart' } }],
  [
    'toBeFocused',
    {
      calls: ['locator.click', 'keyboard.press'],
      late: { step: { name: 'a.ts:3', call: 'keyboard.press', atMs: 10 } },
    },
  ],
])('what only the user can write is prose, such as %s', async (words, given) => {
  const [sentence, quoted] = await adviseOn(SPINS, given);
  expect([sentence, quoted]).toEqual([expect.stringContaining(words), expect.stringMatching(/^ {2}await/)]);
});
