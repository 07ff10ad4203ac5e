// Racy tests of the shop, put together from the ways in which people write them.
import fc from 'fast-check';
import { SLEEP_MS } from './shop.mjs';

/** A read and its assertion. `$` stands for `expect`, and `WANT` for the expected value. */
interface Check {
  code: string;
  /** After a mug is added, and when nothing has changed. */
  want: [added: string, unchanged: string];
  /** What has to come before the action. */
  setUp?: string;
}

const [STATE, ROWS, NOTICES] = ['#state', 'li', '#notices i'].map((selector) => `page.locator('${selector}')`);
const CART = `const cart = await page.evaluate(() => ({ rows: document.querySelectorAll('li').length, alerts: document.querySelectorAll('[role=alert]').length }));`;

const CHECKS: Record<string, Check> = {
  count: { code: `$(await ${ROWS}.count()).toBe(WANT);`, want: ['1', '0'] },
  text: { code: `$(await ${STATE}.textContent()).toBe(WANT);`, want: [`'1 in the cart'`, `'Empty'`] },
  list: { code: `$(await ${ROWS}.allTextContents()).toEqual(WANT);`, want: [`['Mug']`, '[]'] },
  'a matcher object': {
    code: `$(await ${STATE}.getAttribute('data-order')).toEqual(WANT);`,
    want: ['expect.stringMatching(/^ord-1$/)', 'null'],
  },
  'a variable that holds the read': {
    code: `const sum = await page.locator('#sum').inputValue();\n$(sum).toEqual(WANT);`,
    want: [`'9'`, `'0'`],
  },
  'a helper that says all is calm': { code: '$(await isCalm(page)).toBe(WANT);', want: ['true', 'true'] },
  'one of two checks on a reading': {
    code: `${CART}\n$(cart.rows).toBe(WANT);\n$(cart.alerts).toBe(0);`,
    want: ['1', '0'],
  },
  events: {
    setUp: `const added = [];\npage.on('console', (message) => message.text() === 'added' && added.push(message.text()));`,
    code: '$(added).toHaveLength(WANT);',
    want: ['1', '0'],
  },
  'a pattern': { code: `$(await page.textContent('#state')).toMatch(WANT);`, want: ['/^1 in the cart$/', '/^Empty$/'] },
  'an object of both': {
    code: `${CART}\n$(cart).toEqual(WANT);`,
    want: ['{ rows: 1, alerts: 0 }', '{ rows: 0, alerts: 0 }'],
  },
  'a part of a reading': {
    code: `const [first, ...rest] = await ${ROWS}.allInnerTexts();\n$([first, ...rest].join()).toBe(WANT);`,
    want: [`'Mug'`, `''`],
  },
  visible: { code: `$(await page.locator('b').isVisible()).toBe(WANT);`, want: ['true', 'false'] },
  'a value that resolves': {
    code: `await $(${STATE}.innerText()).resolves.toBe(WANT);`,
    want: [`'1 in the cart'`, `'Empty'`],
  },
  'no notice': { code: `$((await ${NOTICES}.count()) > 0).toBe(WANT);`, want: ['false', 'false'] },
};

/** A later check that nothing went wrong. Each has one that sees alerts, and every test has a hook for exceptions. */
const ENDINGS: Record<string, string> = {
  'at once': `expect(await page.getByRole('alert').isVisible()).toBe(false);`,
  'after a log': `console.log('checked');\nexpect(await page.getByRole('alert').count()).toBe(0);`,
  'with a timeout': `await expect(page.getByRole('alert')).toHaveCount(0, { timeout: 100 });`,
};

const PREAMBLE = `import { expect, test } from './fixtures';
let errors;
test.beforeEach(({ page }) => {
  errors = [];
  page.on('pageerror', (error) => errors.push(error));
});
test.afterEach(() => expect(errors).toEqual([]));
`;
const IS_CALM = `async function isCalm(page) {\n  return (await ${NOTICES}.all()).length === 0;\n}\n`;

/** The parts of one test, as code. */
interface Parts {
  setUp: string;
  act(button?: string): string;
  check(want?: string): string;
  want: Check['want'];
  ending: string;
}
type Files = { spec: string; helper?: string };

const lines = (...parts: string[]): string => parts.filter(Boolean).join('\n').replace(/^/gm, '  ');
const testOf = (title: string, ...parts: string[]): string =>
  `test(${title}, async ({ page }) => {\n${lines(...parts)}\n});\n`;
const GO = `await page.goto('/');`;
const tableOf = ({ setUp, act, check, ending }: Parts, rows: string): string =>
  `for (const [button, want] of [${rows}])\n${lines(testOf('button', setUp, GO, act('button'), check('want'), ending))}\n`;

const STYLES: Record<string, (parts: Parts) => Files> = {
  inline: ({ setUp, act, check, ending }) => ({ spec: testOf(`'adds'`, setUp, GO, act(), check(), ending) }),
  'a constant': ({ setUp, act, check, want, ending }) => ({
    spec: `const WANTED = ${want[0]};\n${testOf(`'adds'`, setUp, GO, act(), check('WANTED'), ending)}`,
  }),
  'a helper': ({ setUp, act, check, want, ending }) => ({
    helper: `export async function add(page, want) {\n${lines(setUp, GO, act(), check('want'))}\n}\n`,
    spec: testOf(`'adds'`, `await helper.add(page, ${want[0]});`, ending),
  }),
  'a page object': ({ setUp, act, check, want, ending }) => {
    const method = (head: string, body: string): string =>
      lines(`async ${head} {\n${lines('const { page } = this;', body)}\n}`);
    const [listening, checking] = [setUp, check('want')].map((code) =>
      code.replace(/(const )?\badded(?!')/g, 'this.added'),
    );
    const methods = [
      method('open()', `${listening}\n${GO}`.trim()),
      method('add()', act()),
      method('shows(want)', `${checking}`),
    ];
    return {
      helper: `export class Cart {\n  constructor(page) {\n    this.page = page;\n  }\n${methods.join('\n')}\n}\n`,
      spec: testOf(
        `'adds'`,
        'const cart = new helper.Cart(page);',
        'await cart.open();',
        'await cart.add();',
        `await cart.shows(${want[0]});`,
        ending,
      ),
    };
  },
  'a hook': ({ setUp, act, check, ending }) => ({
    spec: `let added;\ntest.beforeEach(async ({ page }) => {\n${lines(setUp.replace('const ', ''), GO, act())}\n});\n${testOf(`'adds'`, check(), ending)}`,
  }),
  steps: ({ setUp, act, check, ending }) => {
    const step = (title: string, code: string): string =>
      `await test.step('${title}', async () => {\n${lines(code)}\n});`;
    return { spec: testOf(`'adds'`, setUp, GO, step('add', act()), step('look', check()), ending) };
  },
  'a table': (parts) => ({ spec: tableOf(parts, `['#add', ${parts.want[0]}], ['#more', ${parts.want[0]}]`) }),
  'a table with a row of no change': (parts) => ({
    spec: tableOf(parts, `['#add', ${parts.want[0]}], ['#none', ${parts.want[1]}]`),
  }),
};

export interface Generated {
  /** What it is made of. */
  name: string;
  spec: string;
  files: Record<string, string>;
}

/** Checks and styles each come round in a seeded order, so that a few cases already differ in both. */
export function generate(count: number, seed: number): Generated[] {
  const shuffled = <Item,>(record: Record<string, Item>): [string, Item][] => {
    const entries = Object.entries(record);
    return fc.sample(fc.shuffledSubarray(entries, { minLength: entries.length }), { seed, numRuns: 1 }).flat();
  };
  const [checks, styles] = [shuffled(CHECKS), shuffled(STYLES)];
  const rest = fc.record({
    ending: fc.constantFrom(...Object.entries(ENDINGS)),
    isSoft: fc.constantFrom(false, false, true),
  });
  return fc.sample(rest, { seed, numRuns: count }).flatMap(({ ending: [endingName, ending], isSoft }, at) => {
    const [checkName, check] = checks[at % checks.length] ?? [];
    const [styleName, style] = styles[(at + Math.floor(at / checks.length)) % styles.length] ?? [];
    if (!check || !style) return [];
    // An input that comes too early needs a wait, where a read needs a retry.
    const closes = at % 5 < 2;
    const { spec, helper } = style({
      setUp: check.setUp ?? '',
      act: (button = `'#add'`) =>
        `await page.click(${button});\nawait page.waitForTimeout(${SLEEP_MS});${closes ? `\nawait page.click('#close');` : ''}`,
      check: (want = check.want[0]) =>
        check.code.replaceAll('$(', isSoft ? 'expect.soft(' : 'expect(').replace('WANT', () => want),
      want: check.want,
      ending,
    });
    const stem = `case-${String(at).padStart(3, '0')}`;
    const withCalm = (code: string): string => (code.includes('isCalm') ? code + IS_CALM : code);
    const files = {
      [`${stem}.spec.ts`]: `${helper ? `import * as helper from './${stem}.helper';\n` : ''}${PREAMBLE}${withCalm(spec)}`,
      ...(helper && { [`${stem}.helper.ts`]: `import { expect } from './fixtures';\n${withCalm(helper)}` }),
    };
    const name = `${checkName}${isSoft ? ', soft' : ''}${closes ? ', after another input' : ''}, in ${styleName}, and no alert ${endingName}`;
    return [{ name, spec: `${stem}.spec.ts`, files }];
  });
}
